name: prap
measure: slope
lower: 0.85
upper: 1.15
within: null
probability: 0.8
