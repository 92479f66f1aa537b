"""A scenario, and the population that draws samples and scores a fitted model."""
