name: ridge
folds: 10
engine: ssray
