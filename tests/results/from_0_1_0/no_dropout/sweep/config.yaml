# Run again with: ssray evaluate --config config.yaml
# fingerprint: 899637cd5e023ad59162
data.path: cohort.csv
data.outcome: died
data.time: years
scenario.outcome: survival
n: 200
replicates: 4
sweep:
  scenario.dropout:
  - 0
  - 0.2
