# Run again with: ssray evaluate --config config.yaml
# fingerprint: d66e668bfb188df6b181
scenario:
  outcome: survival
  prevalence: 0.1
  predictors: 3
  nagelkerke: 0.15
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
n: 500
replicates: 4
