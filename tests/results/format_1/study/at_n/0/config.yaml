# Run again with: ssray evaluate --config config.yaml
# fingerprint: 366b83ede6c2faa18df7
scenario:
  outcome: binary
  prevalence: 0.1
  c_statistic: 0.7
  predictors: 10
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
n: 500
replicates: 10
