"""Whole searches on one core, against NumPy drawing their predictors."""

import time

import numpy as np
import pandas as pd

import ssray
from benchmarks.timing import seconds, show

NORMAL = {"prevalence": 0.1, "c_statistic": 0.7, "predictors": 12}
RNG, SAMPLES = np.random.default_rng(0), 300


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


def in_draws(name, scenario, most=None, seeds=3, **options):
    """A draw is the processor time of 10,000 samples of normal predictors at the answer's n."""
    options |= {"cluster": "inline", "replicates": 20}
    ssray.size(scenario, precision=0.3, **options)  # compiles
    searching = drawing = replicates = 0.0
    for seed in range(seeds):
        start = time.process_time()
        result = ssray.size(scenario, seed=seed, **options)
        searching += time.process_time() - start
        replicates += result["replicates"]
        shape, start = (result.n, scenario["predictors"]), time.process_time()
        for _ in range(SAMPLES):
            RNG.standard_normal(shape)
        drawing += (time.process_time() - start) * 10_000 / SAMPLES
    detail = f"{seconds(searching / seeds)}, {replicates / seeds:,.0f} replicates"
    show(f"draws: {name}", searching / drawing, detail, at_most=most)


def main():
    def sampler(n, rng):
        return rng.standard_gamma(2.0, (n, 12))

    paper = NORMAL | {"predictors": 10}
    in_draws("the paper's scenario", paper, 0.3, seeds=6)
    in_draws("the same with twin=false", paper, seeds=1, twin=False)
    in_draws("30 predictors", {"prevalence": 0.05, "c_statistic": 0.75, "predictors": 30}, 0.15)
    binary = {"prevalence": 0.12, "c_statistic": 0.72, "predictors": 12, "binary_predictors": 7}
    in_draws("7 of 12 binary", binary, 0.7)
    in_draws("a file's rows", NORMAL, seeds=1, data=cohort())
    in_draws("a skewed sampler", NORMAL | {"sampler": sampler}, seeds=1)
    in_draws("survival", NORMAL | {"outcome": "survival"}, seeds=1)
    in_draws("continuous", {"outcome": "continuous", "r2": 0.05, "predictors": 12}, seeds=1)
    in_draws("lsf", paper, 18, seeds=1, method="lsf")
    in_draws("ridge", paper, seeds=1, method="ridge")
