"""Forests and boosting: what a replicate adds to the fit, and how many fits a search takes."""

import ssray
from benchmarks import plain_learners
from benchmarks.timing import best_times, ratio, show
from ssray.results.batches import Request
from ssray.runs.commands import make_run

CURVED = {"predictors": 6, "curvature": 0.2, "interaction": 0.1}
SCENARIOS = {
    "binary": CURVED | {"prevalence": 0.2, "c_statistic": 0.8},
    "continuous": CURVED | {"outcome": "continuous", "r2": 0.4},
    "survival": CURVED | {"outcome": "survival", "prevalence": 0.3, "c_statistic": 0.78},
}
N, COUNT = 1500, 4


def replicate(method, outcome):
    """With every measure."""
    run = make_run("evaluate", {"scenario": SCENARIOS[outcome], "method": method, "n": N})
    samples = [run.simulation.population.draw(key, N) for key in range(COUNT)]
    fit = getattr(plain_learners, method)
    times = best_times(
        2,
        ours=lambda: run.simulation.run(Request(N, 0, COUNT), run.quantities),
        bare=lambda: [fit(one.design[1:].T, one.y, one.time, 0) for one in samples],
    )
    what = f"{method}, {outcome}: a replicate / LightGBM's fit"
    ratio(what, times["ours"] / COUNT, times["bare"] / COUNT, at_most=2)


def main():
    for method in ("forest", "boosting"):
        for outcome in SCENARIOS:
            replicate(method, outcome)
    near_best = {"name": "prap", "measure": "c_statistic", "within": 0.04}
    for method, criterion in (("boosting", "prap"), ("forest", near_best)):
        found = ssray.size(
            SCENARIOS["binary"], method=method, criterion=criterion, cluster="inline"
        )
        what = f"{method}: fits in a search for {found['criteria'][0]['measure']}"
        show(what, found["replicates"], f"n {found.n}, {found.interval}", at_most=1000)
