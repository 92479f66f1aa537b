# Run again with: ssray size --config config.yaml
# fingerprint: 6534544ff9dc00c76e18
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
precision: 0.001
max_replicates: 2000000
