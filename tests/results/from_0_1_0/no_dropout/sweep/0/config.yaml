# Run again with: ssray evaluate --config config.yaml
# fingerprint: 6659a298abe117ef4f02
scenario:
  outcome: survival
data:
  path: cohort.csv
  outcome: died
  time: years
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
n: 200
replicates: 4
