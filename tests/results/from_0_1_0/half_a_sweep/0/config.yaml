# Run again with: ssray evaluate --config config.yaml
# fingerprint: f205ca2086fe40a17230
scenario:
  outcome: binary
  prevalence: 0.3
  c_statistic: 0.8
  predictors: 3
  binary_predictors: 1
  binary_prevalence: 0.05
method:
  name: mle
criterion:
  name: prap
  measure: slope
  lower: 0.85
  upper: 1.15
  within: null
  probability: 0.8
seed: 1
n: 60
replicates: 20
