"""Studies: sweeps that follow one another, with a table and a figure, from one YAML file."""
