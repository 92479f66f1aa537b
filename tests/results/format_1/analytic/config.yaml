# Run again with: ssray analytic --config config.yaml
# fingerprint: a816007af92d2e2ae882
scenario:
  outcome: binary
  prevalence: 0.3
  c_statistic: 0.8
  predictors: 5
criterion:
  name: prap
  measure: slope
  lower: 0.85
  upper: 1.15
  within: null
  probability: 0.8
