title: "Figure S3: the formula against simulation, with 5, 10 and 20 predictors"
sweep:
  scenario.predictors: [5, 10, 20]
  scenario.prevalence: [0.1, 0.3, 0.5]
  scenario.c_statistic: [0.65, 0.7, 0.75, 0.8, 0.85, 0.9]
quick:
  scenario.c_statistic: [0.7, 0.8, 0.9]
  scenario.predictors: [5, 20]
steps:
  simulated: {command: size, replicates: 6000}
  at_formula: {command: evaluate, n_from: simulated.analytic.pavlou}
columns:
  n_prap: simulated.n
  n_lower: simulated.interval.0
  n_upper: simulated.interval.1
  n_pavlou: simulated.analytic.pavlou
  n_refined: simulated.analytic.refined
  prap_at_pavlou: at_formula.measures.slope.prap
table: [n_prap, n_pavlou, n_refined, prap_at_pavlou]
published: published/table_s3.csv
panels:
  - caption: A. The size for PrAP 0.8.
    x: scenario.c_statistic
    y: Sample size n
    split: [scenario.predictors, scenario.prevalence]
    series:
      - {label: simulation, y: n_prap, lower: n_lower, upper: n_upper}
      - {label: the paper's formula, y: n_pavlou}
      - {label: refined formula, y: n_refined}
  - caption: B. PrAP at the size from the paper's formula.
    x: scenario.c_statistic
    y: PrAP
    by: [scenario.prevalence]
    split: [scenario.predictors]
    target: 0.8
    series:
      - {y: prap_at_pavlou}
