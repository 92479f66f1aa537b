"""Sample sizes from formulas, with no simulation."""
