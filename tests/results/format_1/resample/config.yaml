# Run again with: ssray resample --config config.yaml
# fingerprint: 760bebbc96ab9a15e0f7
scenario:
  outcome: binary
data:
  example: rand
method:
- name: mle
- name: lsf
  bootstraps: 200
criterion:
  name: prap
  measure: slope
  lower: 0.85
  upper: 1.15
  within: null
  probability: 0.8
precision: 0.02
replicates: 5
seed: 1
n:
- 2000
