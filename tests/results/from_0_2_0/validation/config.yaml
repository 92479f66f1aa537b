# Run again with: ssray validation --config config.yaml
# fingerprint: 496e0ec2324863d8230c
scenario:
  outcome: binary
  prevalence: 0.2
  c_statistic: 0.75
seed: 1
precision: 0.02
max_replicates: 2000000
