# Run again with: ssray fit --config config.yaml
# fingerprint: a3dec53a8e89b3f1e570
scenario:
  outcome: binary
data:
  example: rand
method:
  name: mle
replicates: 5
seed: 1
