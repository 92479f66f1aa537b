title: "Table 2: sample sizes from the plain and the adjusted C"
sweep:
  scenario.predictors: [10]
  scenario.prevalence: [0.1, 0.3, 0.5]
  scenario.c_statistic: [0.7, 0.75, 0.8, 0.85, 0.9]
steps:
  formulas: {command: analytic, criterion: median}
  at_orig: {command: evaluate, n_from: formulas.analytic.riley_criteria.0, replicates: 6000}
  at_adj: {command: evaluate, n_from: formulas.analytic.pavlou, replicates: 6000}
columns:
  c_adj: formulas.analytic.c_adj
  n_orig: at_orig.n
  n_adj: at_adj.n
  median_slope_at_n_orig: at_orig.measures.slope.median
  median_slope_at_n_adj: at_adj.measures.slope.median
published: published/table_s1.csv
panels:
  - caption: The median slope at the size from the plain C.
    x: scenario.c_statistic
    y: Median calibration slope
    by: [scenario.prevalence]
    split: [scenario.predictors]
    target: 0.9
    series:
      - {y: median_slope_at_n_orig}
  - caption: The median slope at the size from the adjusted C.
    x: scenario.c_statistic
    y: Median calibration slope
    by: [scenario.prevalence]
    split: [scenario.predictors]
    target: 0.9
    series:
      - {y: median_slope_at_n_adj}
