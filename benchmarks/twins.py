"""Whole searches for slow methods, on one core."""

import ssray
from benchmarks.timing import best_times, ratio


def searches(method, **options):
    return lambda: ssray.size("paper", method=method, cluster="inline", **options)


def main():
    ssray.evaluate("paper", n=500, method=["lsf", "ridge"], replicates=2, cluster="inline")
    times = best_times(1, False, **{name: searches(name) for name in ("lsf", "mle")})
    ratio("an lsf search / an mle search", times["lsf"], times["mle"], at_most=25)
    for method, least in (("ridge", 3), ("modified_ridge", 5)):
        plain, twin = (searches(method, precision=0.04, twin=on) for on in (False, True))
        times = best_times(1, False, plain=plain, twin=twin)
        ratio(f"{method}: without the twin / with", times["plain"], times["twin"], at_least=least)
