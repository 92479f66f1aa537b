# The figure's caption gives prevalence 0.2, and section 5.1 gives 0.1. This follows the caption.
title: "Figure S1: the calibration slope as n grows"
settings:
  scenario: {prevalence: 0.2, c_statistic: 0.8, predictors: 10}
sweep:
  n: [250, 500, 1000, 2000, 4000]
steps:
  at_n: {command: evaluate, replicates: 10000}
columns:
  slope: at_n.measures.slope.median
  slope_low: at_n.measures.slope.q025
  slope_high: at_n.measures.slope.q975
  prap: at_n.measures.slope.prap
panels:
  - caption: A. The median slope, with 95% of models.
    x: n
    y: Calibration slope
    target: 1
    series:
      - {y: slope, lower: slope_low, upper: slope_high}
  - {step: at_n, density: slope, caption: B. Its distribution.}
