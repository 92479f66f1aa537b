"""What the user's rows give a run: a scenario, its errors, and a fit's standard errors."""
