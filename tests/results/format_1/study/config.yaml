# Run again with: ssray study config.yaml
# fingerprint: 8632b132c068fda143fe
title: A sample study
settings:
  scenario: paper
  seed: 1
sweep:
  n:
  - 500
  - 1000
steps:
  at_n:
    command: evaluate
    replicates: 10
columns:
  prap: at_n.measures.slope.prap
table:
- prap
published:
- n: 1000
  prap: 0.38
panels:
- y: PrAP
  x: n
  series:
  - y: prap
- step: at_n
  density: slope
