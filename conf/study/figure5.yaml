title: "Figure 5: what linear shrinkage adds at each sample size"
settings:
  scenario: paper
sweep:
  scenario.predictors: [4, 6, 8, 10, 12, 16, 20, 24, 28]
quick:
  scenario.predictors: [4, 6, 12, 18]
steps:
  standard: {command: size, criterion: median, replicates: 10000}
  new: {command: size, criterion: prap, replicates: 10000}
  at_standard: {command: evaluate, n_from: standard.n, method: [mle, lsf]}
  at_new: {command: evaluate, n_from: new.n, method: [mle, lsf]}
columns:
  n_standard: standard.n
  n_prap: new.n
  mle_standard: at_standard.methods.mle.measures.slope.prap
  lsf_standard: at_standard.methods.lsf.measures.slope.prap
  mle_new: at_new.methods.mle.measures.slope.prap
  lsf_new: at_new.methods.lsf.measures.slope.prap
  slope_standard: at_standard.methods.lsf.measures.slope.median
  slope_standard_low: at_standard.methods.lsf.measures.slope.q025
  slope_standard_high: at_standard.methods.lsf.measures.slope.q975
  slope_new: at_new.methods.lsf.measures.slope.median
  slope_new_low: at_new.methods.lsf.measures.slope.q025
  slope_new_high: at_new.methods.lsf.measures.slope.q975
table: [n_standard, mle_standard, lsf_standard, n_prap, mle_new, lsf_new]
published:  # section 6.1
  - {predictors: 6, mle_standard: 0.60, lsf_standard: 0.65}
panels:
  - caption: A. The slope after shrinkage, with 95% of models.
    x: scenario.predictors
    y: Calibration slope
    shade: [0.85, 1.15]
    dodge: true
    series:
      - {label: standard size, y: slope_standard, lower: slope_standard_low, upper: slope_standard_high}
      - {label: PrAP size, y: slope_new, lower: slope_new_low, upper: slope_new_high}
  - caption: B. The chance of an acceptable slope.
    x: scenario.predictors
    y: PrAP
    target: 0.8
    series:
      - {label: "standard size, mle", y: mle_standard}
      - {label: "PrAP size, mle", y: mle_new}
      - {label: "standard size, lsf", y: lsf_standard}
      - {label: "PrAP size, lsf", y: lsf_new}
