# Run again with: ssray evaluate --config config.yaml
# fingerprint: 916f681a3d304033752f
scenario:
  outcome: binary
data:
  path: old/cohort.csv
  outcome: death
  subgroup: sex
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
