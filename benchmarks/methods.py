"""One replicate of each shrinkage method at n 2,500 with 10 predictors, on one core."""

import shutil
import subprocess
import tempfile

import numpy as np

from benchmarks import baselines
from benchmarks.timing import best_times, ratio, replicates
from ssray.runs.commands import make_run

COUNT = 5
COX_IN_R = (
    "d <- as.matrix(read.table(commandArgs(TRUE))); y <- cbind(time = d[, 1], status = d[, 2]); "
    "library(glmnet); cat(system.time(cv.glmnet(d[, -(1:2)], y, family = 'cox'))[['elapsed']])"
)


def main():
    contests = {
        "lsf": ("statsmodels", baselines.lsf),
        "ridge": ("glmnet", baselines.ridge),
        "modified_ridge": ("glmnet", lambda: baselines.ridge(modified=True)),
    }
    for method, (library, baseline) in contests.items():
        times = best_times(8, ours=replicates(COUNT, method=method), theirs=baseline)
        ratio(f"{method}: {library} / ours", times["theirs"], times["ours"] / COUNT, at_least=25)
    noisy = {"prevalence": 0.1, "c_statistic": 0.7, "predictors": 10, "noise_predictors": 5}
    others = {name: replicates(COUNT, method=name) for name in ("ridge", "lasso", "elastic_net")}
    cheap = {name: replicates(20 * COUNT, method=name) for name in ("mle", "firth", "backward")}
    cheap["backward, half noise"] = replicates(20 * COUNT, scenario=noisy, method="backward")
    times = best_times(5, **others, **cheap)
    for method in ("lasso", "elastic_net"):
        ratio(f"{method} / ridge", times[method] / COUNT, times["ridge"] / COUNT, at_most=2.5)
    for method in list(cheap)[1:]:
        each, unit = (times[name] / (20 * COUNT) for name in (method, "mle"))
        ratio(f"{method} / mle", each, unit, at_most=15)
    wide_cox_lasso()


def wide_cox_lasso():
    """Against R's glmnet, where that is installed."""
    wide = {"outcome": "survival", "prevalence": 0.5, "c_statistic": 0.75, "predictors": 300}
    config = {"scenario": wide | {"noise_predictors": 290}, "n": 150, "method": "lasso"}
    simulation = make_run("evaluate", config).simulation
    sample = simulation.population.draw(0, 150)
    with tempfile.NamedTemporaryFile() as file:
        np.savetxt(file.name, np.c_[sample.time, sample.y, sample.design[1:].T])
        in_r = shutil.which("Rscript") and subprocess.run(
            ["Rscript", "-e", COX_IN_R, file.name], capture_output=True, text=True
        )
    if not in_r or in_r.returncode:
        print("  The Cox lasso needs R with glmnet.")
        return
    ours = best_times(1, ours=lambda: simulation.analyses[0].fit(sample, 1))["ours"]
    ratio("a Cox lasso, 150 by 300: ours / glmnet", ours, float(in_r.stdout), at_most=1)
