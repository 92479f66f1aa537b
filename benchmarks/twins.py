"""Whole searches for slow methods, on one core."""

import ssray
from benchmarks.timing import best_times, ratio


def searches(method, seeds=(1,), **options):
    return lambda: [
        ssray.size("paper", method=method, seed=seed, cluster="inline", **options) for seed in seeds
    ]


def main():
    ssray.evaluate("paper", n=500, method=["lsf", "ridge"], replicates=2, cluster="inline")
    times = best_times(1, False, **{name: searches(name, (1, 2, 3)) for name in ("lsf", "mle")})
    ratio("an lsf search / an mle search", times["lsf"] / 3, times["mle"] / 3, at_most=25)
    for method, least in (("ridge", 3), ("modified_ridge", 5)):
        plain, twin = (searches(method, precision=0.03, twin=on) for on in (False, True))
        times = best_times(1, False, plain=plain, twin=twin)
        ratio(f"{method}: without the twin / with", times["plain"], times["twin"], at_least=least)
