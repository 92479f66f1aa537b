"""One MLE replicate at n 2,500 with 10 predictors: draw, fit and score."""

from benchmarks import baselines
from benchmarks.timing import best_times, ratio, replicates

COUNT = 200


def main():
    survival = {"outcome": "survival", "prevalence": 0.3, "c_statistic": 0.75, "predictors": 10}
    continuous = {"outcome": "continuous", "r2": 0.3, "predictors": 10}
    unsure = {"prevalence": 0.1, "c_statistic": 0.7, "predictors": 10, "c_statistic_sd": 0.03}
    times = best_times(
        25,
        slope=replicates(COUNT),
        every=replicates(COUNT, quantities=None),
        tenfold=replicates(COUNT, n=25_000),
        cox=replicates(COUNT, scenario=survival),
        linear=replicates(COUNT, scenario=continuous),
        unsure=replicates(COUNT, scenario=unsure),
        numpy=lambda: [baselines.rng.standard_normal((2500, 10)).size for _ in range(COUNT)],
        recipe=baselines.papers_recipe,
    )
    recipe = times.pop("recipe")
    each = {name: total / COUNT for name, total in times.items()}
    ours = each["slope"]
    ratio("the paper's recipe in statsmodels / ours", recipe, ours, at_least=150)
    ratio("ours / NumPy drawing the predictors", ours, each["numpy"], at_most=1)
    ratio("every measure / the slope alone", each["every"], ours, at_most=1.3)
    ratio("ten times the n / n", each["tenfold"], ours, at_most=12)
    ratio("with an unsure C / without", each["unsure"], ours, at_most=2)
    ratio("Cox / logistic", each["cox"], ours, at_most=4)
    ratio("continuous / logistic", each["linear"], ours, at_most=1)

    wide = {"prevalence": 0.1, "c_statistic": 0.7, "predictors": 100}
    times = best_times(
        10,
        ours=replicates(5, n=20_000, scenario=wide),
        numpy=lambda: [baselines.rng.standard_normal((20_000, 100)).size for _ in range(5)],
    )
    ratio(
        "n 20,000 and p 100: ours / NumPy drawing", times["ours"] / 5, times["numpy"] / 5, at_most=1
    )
