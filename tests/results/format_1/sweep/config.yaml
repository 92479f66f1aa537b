# Run again with: ssray evaluate --config config.yaml
# fingerprint: d98b372a363b965746c6
scenario.prevalence: 0.3
scenario.c_statistic: 0.8
scenario.predictors: 5
replicates: 10
sweep:
  n:
  - 200
  - 400
