title: "Figure 2: the C-statistic and MAPE at the standard and the PrAP sample size"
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
  c_standard: standard.measures.c_statistic.median
  c_standard_low: standard.measures.c_statistic.q025
  c_standard_high: standard.measures.c_statistic.q975
  c_new: new.measures.c_statistic.median
  c_new_low: new.measures.c_statistic.q025
  c_new_high: new.measures.c_statistic.q975
  mape_standard: standard.measures.mape.median
  mape_standard_low: standard.measures.mape.q025
  mape_standard_high: standard.measures.mape.q975
  mape_new: new.measures.mape.median
  mape_new_low: new.measures.mape.q025
  mape_new_high: new.measures.mape.q975
table: [n_standard, n_prap, c_standard, c_new, mape_standard, mape_new]
panels:
  - caption: A. The median C-statistic, with 95% of models.
    x: scenario.predictors
    y: C-statistic
    dodge: true
    series:
      - {label: standard size, y: c_standard, lower: c_standard_low, upper: c_standard_high}
      - {label: PrAP size, y: c_new, lower: c_new_low, upper: c_new_high}
  - caption: B. The median MAPE, with 95% of models.
    x: scenario.predictors
    y: MAPE
    dodge: true
    series:
      - {label: standard size, y: mape_standard, lower: mape_standard_low, upper: mape_standard_high}
      - {label: PrAP size, y: mape_new, lower: mape_new_low, upper: mape_new_high}
