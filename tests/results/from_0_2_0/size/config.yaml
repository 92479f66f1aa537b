# Run again with: ssray size --config config.yaml
# fingerprint: 2c2ecacf1dc3e80d5e7e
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
precision: 0.2
max_replicates: 2000000
replicates: 5
