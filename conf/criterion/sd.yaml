name: sd
measure: slope
target: null
