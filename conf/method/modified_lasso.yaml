name: modified_lasso
folds: 10
repeats: 5
