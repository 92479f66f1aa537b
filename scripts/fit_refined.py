"""Fits the constants in ssray/formulas/expansion.py to simulated_sizes.csv, and prints them."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from ssray.formulas import expansion
from ssray.population.hazard_model import HazardModel

PRIOR_SD = 1.0  # of each constant, which keeps those of similar terms from cancelling


def expansion_of(row):
    numbers = row.prevalence, row.c_statistic, row.predictors
    if row.outcome == "binary":
        return expansion.LogisticExpansion(*numbers)
    return expansion.CoxExpansion(HazardModel.with_dropout(row.dropout), *numbers)


def shortfalls(cases, constants):
    """By how much the formula's log n is below the simulated one."""
    found = []
    for row, slopes in cases:
        slopes.correction = constants.reshape(2, -1)
        ends = row.lower, np.inf if np.isnan(row.upper) else row.upper
        root = row.n - 0.5  # a size is rounded up
        at, below = (slopes.chance_between(root * np.exp(step), *ends) for step in (0.0, -0.02))
        found.append(0.02 * (at - row.probability) / (at - below))
    return np.array(found)


def fitted(cases):
    errors = np.hypot([row.error for row, _ in cases], 0.002)
    return least_squares(
        lambda constants: np.r_[shortfalls(cases, constants) / errors, constants / PRIOR_SD],
        np.ravel(cases[0][1].correction),
        ftol=1e-3,
    ).x


def main():
    sizes = pd.read_csv(Path(__file__).with_name("simulated_sizes.csv"))
    for outcome, rows in sizes.groupby("outcome"):
        cases = [(row, expansion_of(row)) for row in rows.itertuples()]
        constants = fitted(cases)
        print(outcome, constants.reshape(2, -1).round(2).tolist())
        for when, gaps in (("before", 0.0 * constants), ("after", constants)):
            gaps = shortfalls(cases, gaps)
            print(f"  {when}: {len(rows)} sizes are short by {gaps.min():.3f} to {gaps.max():.3f}")


if __name__ == "__main__":
    main()
