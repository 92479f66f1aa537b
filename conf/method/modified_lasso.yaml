name: modified_lasso
