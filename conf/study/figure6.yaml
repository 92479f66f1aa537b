# The paper's heart valve data are not public, so its figures are not expected here. It reports a
# median slope near 0.9 at the standard size and a PrAP near 0.8 at the PrAP size.
title: "Figure 6: the case study, on the RAND Health Insurance Experiment"
steps:
  splits: {command: resample, data.example: rand}
columns:
  n_standard: splits.sizes.0.n
  median_slope: splits.sizes.0.methods.mle.measures.slope.median
  n_prap: splits.sizes.1.n
  prap_mle: splits.sizes.1.methods.mle.measures.slope.prap
  prap_lsf: splits.sizes.1.methods.lsf.measures.slope.prap
  prap_ridge: splits.sizes.1.methods.ridge.measures.slope.prap
  prap_modified_ridge: splits.sizes.1.methods.modified_ridge.measures.slope.prap
panels:
  - {step: splits, chart: slope, caption: "A. The slope in the rows left out; whiskers span 95% of splits."}
  - {step: splits, chart: c_statistic, caption: B. The C-statistic.}
  - {step: splits, chart: brier, caption: C. The Brier score.}
