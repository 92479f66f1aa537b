"""One replicate of each shrinkage method at n 2,500 with 10 predictors, on one core."""

from benchmarks import baselines
from benchmarks.timing import best_times, ratio, replicates

COUNT = 5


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
