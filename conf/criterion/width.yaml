name: width
measure: slope
target: null
