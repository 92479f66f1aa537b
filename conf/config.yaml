# `ssray COMMAND --help` gives the meaning of each key. null means that it is not set.
defaults:
  - _self_
  - scenario: null
  - method: mle
  - criterion: prap
  - cluster: null

scenario:
  outcome: binary
  prevalence: null
  c_statistic: null
  predictors: null
data:
  path: null
  outcome: null
  predictors: null
  event: null
  time: null
  missing: drop
individual:
  risk: null
  x: null
threshold: null

n: null
replicates: null
precision: 0.02
max_replicates: 2000000
start_n: null
max_n: null
seed: 1
quick: false

cluster:
  name: null  # attach inside a Ray job or with RAY_ADDRESS set, and otherwise local
  cpus: null
output: null
format: text
report: true
figures: null
