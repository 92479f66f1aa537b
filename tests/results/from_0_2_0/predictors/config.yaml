# Run again with: ssray predictors --config config.yaml
# fingerprint: 463f7f0aaf9993967393
scenario:
  outcome: binary
  prevalence: 0.3
  c_statistic: 0.8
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
precision: 0.2
max_replicates: 2000000
replicates: 5
