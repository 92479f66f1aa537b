# The running example of Pavlou, Omar and Ambler (arXiv:2509.14028).
prevalence: 0.1
c_statistic: 0.7
predictors: 10
