# In-hospital death after heart valve surgery: the case study in arXiv:2509.14028.
prevalence: 0.07
c_statistic: 0.73
predictors: 11
