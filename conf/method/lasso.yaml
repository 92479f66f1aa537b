name: lasso
