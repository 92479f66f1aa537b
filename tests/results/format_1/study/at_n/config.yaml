# Run again with: ssray evaluate --config config.yaml
# fingerprint: 89e108970ee5ba3a8077
scenario: paper
seed: 1
replicates: 10
sweep:
  n:
  - 500
  - 1000
