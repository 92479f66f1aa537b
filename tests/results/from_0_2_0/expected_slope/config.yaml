# Run again with: ssray validation --config config.yaml
# fingerprint: b46ad7c99aa01e9403f5
scenario:
  outcome: binary
  prevalence: 0.2
  c_statistic: 0.75
expected:
  slope: 0.7
seed: 1
precision: 0.02
max_replicates: 2000000
