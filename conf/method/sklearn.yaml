name: sklearn
# With no _target_ this is a random forest of 100 trees with at least 10 rows in a leaf, and any
# keys under it change that forest. For another model:
#   estimator:
#     _target_: sklearn.ensemble.HistGradientBoostingClassifier
#     max_depth: 2
