name: lasso
folds: 10
