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
    others = {name: replicates(COUNT, method=name) for name in ("firth", "lasso")}
    times = best_times(3, mle=replicates(100 * COUNT), **others)
    for method in others:
        ratio(f"{method} / mle", times[method] / COUNT, times["mle"] / (100 * COUNT))
