name: median
measure: slope
target: 0.9
within: null
