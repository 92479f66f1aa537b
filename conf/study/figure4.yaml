title: "Figure 4: the PrAP sample size by simulation and by formula"
sweep:
  scenario.predictors: [10]
  scenario.prevalence: [0.1, 0.3, 0.5]
  scenario.c_statistic: [0.65, 0.7, 0.75, 0.8, 0.85, 0.9]
quick:
  scenario.c_statistic: [0.7, 0.8, 0.9]
steps:
  simulated: {command: size, replicates: 6000}
columns:
  n_prap: simulated.n
  n_lower: simulated.interval.0
  n_upper: simulated.interval.1
  n_pavlou: simulated.analytic.pavlou
  n_refined: simulated.analytic.refined
table: [n_prap, n_pavlou, n_refined]
published: published/table_s3.csv
panels:
  - caption: The size for PrAP 0.8.
    x: scenario.c_statistic
    y: Sample size n
    split: [scenario.prevalence]
    series:
      - {label: simulation, y: n_prap, lower: n_lower, upper: n_upper}
      - {label: the paper's formula, y: n_pavlou}
      - {label: refined formula, y: n_refined}
