title: "Table S3: the slope's SD by simulation and by formula, at the PrAP size"
sweep:
  scenario.predictors: [5, 10, 20]
  scenario.prevalence: [0.1, 0.3, 0.5]
  scenario.c_statistic: [0.65, 0.7, 0.75, 0.8, 0.85, 0.9]
quick:
  scenario.c_statistic: [0.7, 0.8, 0.9]
  scenario.predictors: [5, 20]
steps:
  new: {command: size, replicates: 6000}
columns:
  n_prap: new.n
  mean_slope: new.measures.slope.mean
  sd_sim: new.measures.slope.sd
  sd_approx: {pavlou_sd: new}
  sd_ratio: {ratio: [sd_sim, sd_approx]}
table: [n_prap, mean_slope, sd_sim, sd_approx]
published: published/table_s3.csv
panels:
  - x: scenario.c_statistic
    y: Simulated SD over the formula's
    by: [scenario.prevalence]
    split: [scenario.predictors]
    target: 1
    series:
      - {y: sd_ratio}
