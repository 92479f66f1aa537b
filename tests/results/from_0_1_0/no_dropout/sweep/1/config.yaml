# Run again with: ssray evaluate --config config.yaml
# fingerprint: 2d03a444ed93fc1b4bd0
scenario:
  outcome: survival
  dropout: 0.2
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
