# Run again with: ssray evaluate --config config.yaml
# fingerprint: d8676e22e3fa24c2148c
scenario.prevalence: 0.3
scenario.c_statistic: 0.8
scenario.predictors: 3
scenario.binary_predictors: 1
scenario.binary_prevalence: 0.05
replicates: 20
sweep:
  n:
  - 60
  - 80
