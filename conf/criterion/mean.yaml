name: mean
measure: slope
target: 0.9
within: null
