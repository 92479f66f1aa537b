# Run again with: ssray evaluate --config config.yaml
# fingerprint: bb5afe0d437e0b5d0fbc
scenario:
  outcome: binary
  prevalence: 0.3
  c_statistic: 0.8
  predictors: 3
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
n: 300
replicates: 4
