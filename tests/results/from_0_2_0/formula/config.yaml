# Run again with: ssray fit --config config.yaml
# fingerprint: feda1fc33e02b0aacdd5
scenario:
  outcome: binary
data:
  path: old/cohort.csv
  outcome: death
  formula: I((age - 60)^2) + sex
method:
  name: mle
seed: 1
replicates: 5
