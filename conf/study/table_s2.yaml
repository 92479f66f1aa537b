title: "Table S2: the slope's SD by simulation and by formula, as n grows"
settings:
  scenario: paper
sweep:
  n: [4000, 3000, 2000, 1500, 1000, 800, 700, 500]
steps:
  at_n: {command: evaluate, replicates: 20000}
columns:
  mean_slope: at_n.measures.slope.mean
  prap: at_n.measures.slope.prap
  sd_sim: at_n.measures.slope.sd
  sd_approx: {pavlou_sd: at_n}
published: published/table_s2.csv
panels:
  - x: n
    y: SD of the calibration slope
    series:
      - {label: simulation, y: sd_sim}
      - {label: formula, y: sd_approx}
      - {label: the paper's simulation, y: sd_sim_paper, points: true}
