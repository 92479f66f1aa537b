title: "Figure 1: the calibration slope at the standard and the PrAP sample size"
settings:
  scenario: paper
sweep:
  scenario.predictors: [4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28]
quick:
  scenario.predictors: [4, 6, 12, 18]
steps:
  standard: {command: size, criterion: median, replicates: 10000}
  new: {command: size, criterion: prap, replicates: 10000}
columns:
  n_standard: standard.n
  n_prap: new.n
  ratio: {ratio: [n_prap, n_standard]}
  prap_standard: standard.measures.slope.prap
  prap_new: new.measures.slope.prap
  slope_standard: standard.measures.slope.median
  slope_standard_low: standard.measures.slope.q025
  slope_standard_high: standard.measures.slope.q975
  slope_new: new.measures.slope.median
  slope_new_low: new.measures.slope.q025
  slope_new_high: new.measures.slope.q975
table: [n_standard, n_prap, ratio, prap_standard]
published:  # sections 5.2, 5.3 and 6.1
  - {predictors: 4, prap_standard: 0.54, ratio: 2.7}
  - {predictors: 6, prap_standard: 0.60}
  - {predictors: 10, n_prap: 2460}
  - {predictors: 12, prap_standard: 0.73}
  - {predictors: 20, prap_standard: 0.80}
panels:
  - caption: A. The slope at the standard size, with 95% of models.
    x: scenario.predictors
    y: Calibration slope
    shade: [0.85, 1.15]
    target: 0.9
    series:
      - {label: standard size, y: slope_standard, lower: slope_standard_low, upper: slope_standard_high}
  - caption: B. The chance of an acceptable slope at the standard size.
    x: scenario.predictors
    y: PrAP
    target: 0.8
    series:
      - {label: standard size, y: prap_standard}
      - {label: the paper, y: prap_standard_paper, points: true}
  - caption: C. The slope at both sizes, with 95% of models.
    x: scenario.predictors
    y: Calibration slope
    shade: [0.85, 1.15]
    dodge: true
    series:
      - {label: standard size, y: slope_standard, lower: slope_standard_low, upper: slope_standard_high}
      - {label: PrAP size, y: slope_new, lower: slope_new_low, upper: slope_new_high}
  - caption: D. The two sample sizes.
    x: scenario.predictors
    y: Sample size n
    series:
      - {label: standard size, y: n_standard}
      - {label: PrAP size, y: n_prap}
