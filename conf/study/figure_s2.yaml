title: "Figure S2: the slope's distribution and its normal approximation"
settings:
  scenario: paper
steps:
  new: {command: size, replicates: 20000}
columns:
  n_prap: new.n
  mean_slope: new.measures.slope.mean
  sd_sim: new.measures.slope.sd
  sd_approx: {pavlou_sd: new}
published:  # sections 5.4.1 and 6.1
  - {n_prap: 2460, mean_slope: 0.92}
panels:
  - caption: At the PrAP size. Shading is the acceptable range.
    step: new
    density: slope
    normal: [mean_slope, sd_approx]
    shade: [0.85, 1.15]
