# Run again with: ssray size --config config.yaml
# fingerprint: 8686c4fad6e91a211fa9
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
precision: 0.3
max_replicates: 2000000
