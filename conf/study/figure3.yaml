title: "Figure 3: individual risks at the standard sample size"
settings:
  scenario: {prevalence: 0.2, c_statistic: 0.8, predictors: 5}
steps:
  standard: {command: size, criterion: median}
  at_300: {command: evaluate, n: 300, replicates: 10000, individual.risk: 0.27}
columns:
  n_standard: standard.n
  median_slope: at_300.measures.slope.median
  prap: at_300.measures.slope.prap
  risk: at_300.measures.individual_risk.median
  risk_low: at_300.measures.individual_risk.q025
  risk_high: at_300.measures.individual_risk.q975
published:  # section 5.3
  - {n_standard: 300, median_slope: 0.9}
panels:
  - {step: at_300, chart: slope, caption: A. The calibration slope at n = 300.}
  - {step: at_300, chart: risk_curve, caption: "B. Predicted risks: the median and 95% of models."}
  - {step: at_300, chart: true_risks, caption: C. The true risks.}
  - {step: at_300, chart: individual_risk, caption: D. Predictions for a true risk of 0.27.}
