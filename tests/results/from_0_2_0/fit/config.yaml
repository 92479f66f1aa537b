# Run again with: ssray fit --config config.yaml
# fingerprint: 6b53c29b83f17f39effb
scenario:
  outcome: binary
data:
  path: old/cohort.csv
  outcome: death
method:
  name: mle
seed: 1
replicates: 5
