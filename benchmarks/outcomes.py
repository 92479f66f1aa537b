"""An ordinal replicate against a binary one, and Fine and Gray's against Cox's."""

from benchmarks.timing import best_times, ratio, replicates

COUNT = 200
MODEL = {"c_statistic": 0.7, "predictors": 10}
PAIRS = {
    "ordinal / binary": (
        {"outcome": "ordinal", "categories": [0.4, 0.3, 0.2, 0.1]},
        {"prevalence": 0.6},
        3,
    ),
    "Fine-Gray / Cox": (
        {"outcome": "survival", "prevalence": 0.2, "dropout": 0.3, "competing": 0.3},
        {"outcome": "survival", "prevalence": 0.2, "dropout": 0.3},
        2,
    ),
}


def main():
    for name, (own, usual, most) in PAIRS.items():
        for n, more in ((2500, {}), (600, {}), (2500, {"binary_predictors": 5})):
            times = best_times(
                8,
                own=replicates(COUNT, n, MODEL | own | more),
                usual=replicates(COUNT, n, MODEL | usual | more),
            )
            what = f"{name}, n {n:,}{', half binary' if more else ''}"
            ratio(what, times["own"] / COUNT, times["usual"] / COUNT, at_most=most)
