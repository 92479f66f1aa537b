"""Whole searches and evaluations on one core, against those with normal predictors and `mle`."""

import numpy as np
import pandas as pd

import ssray
from benchmarks.timing import best_times, ratio

NORMAL = {"prevalence": 0.1, "c_statistic": 0.7, "predictors": 12}


def cohort(rows=8000):
    """With skewed, rare and ordinary columns."""
    rng = np.random.default_rng(0)
    x = np.c_[
        rng.normal(size=(rows, 3)),
        rng.lognormal(size=(rows, 2)),
        rng.random((rows, 7)) < np.linspace(0.05, 0.5, 7),
    ]
    eta = (x - x.mean(axis=0)) / x.std(axis=0) @ np.full(12, 0.22) - 2.4
    frame = pd.DataFrame(x).add_prefix("x").assign(y=rng.logistic(size=rows) < eta)
    return ssray.Data(frame, "y")


def call(command, scenario, **options):
    return lambda: command(scenario, cluster="inline", **options)


def main():
    def sampler(n, rng):
        return rng.standard_gamma(2.0, (n, 12))

    outcomes = {
        "binary": NORMAL,
        "survival": NORMAL | {"outcome": "survival", "prevalence": 0.3},
        "continuous": {"outcome": "continuous", "r2": 0.1, "predictors": 12},
    }
    for outcome, scenario in outcomes.items():
        sources = {"normal": {}, "7 of 12 binary": {"binary_predictors": 7}}
        sources = {name: (scenario | more, {}) for name, more in sources.items()}
        if outcome == "binary":
            sources["a file's rows"] = (scenario, {"data": cohort()})
            sources["a skewed sampler"] = (scenario | {"sampler": sampler}, {})
        for command, options, most in ((ssray.size, {}, 4), (ssray.evaluate, {"n": 2500}, 8)):
            calls = {
                name: call(command, own, **data, **options) for name, (own, data) in sources.items()
            }
            times = best_times(1, **calls)
            for name in list(times)[1:]:
                what = f"{outcome} {command.__name__}: {name} / normal"
                ratio(
                    what, times[name], times["normal"], at_most=None if "sampler" in name else most
                )
