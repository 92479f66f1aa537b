# Run again with: ssray evaluate --config config.yaml
# fingerprint: 8f547a873eb6ca8e54da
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
n: 1000
replicates: 10
