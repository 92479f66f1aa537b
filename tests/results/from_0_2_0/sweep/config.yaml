# Run again with: ssray evaluate --config config.yaml
# fingerprint: ae7ba0f09e5ff4361ad6
scenario.prevalence: 0.3
scenario.c_statistic: 0.8
scenario.predictors: 3
replicates: 4
sweep:
  n:
  - 200
  - 300
