# Run again with: ssray evaluate --config config.yaml
# fingerprint: 064194453e835e65753d
scenario:
  outcome: binary
  prevalence: 0.3
  c_statistic: 0.8
  predictors: 5
method:
- name: mle
- name: ridge
  folds: 10
  engine: ssray
criterion:
  name: prap
  measure: slope
  lower: 0.85
  upper: 1.15
  within: null
  probability: 0.8
seed: 1
n: 300
replicates: 10
