name: modified_ridge
folds: 10
repeats: 5
engine: ssray
