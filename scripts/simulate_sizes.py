"""Sizes of random scenarios, by long searches.

    python scripts/simulate_sizes.py binary 120 0.007 1 >> scripts/simulated_sizes.csv

The arguments are the outcome, how many scenarios, the searches' precision and a seed. Seeds 1 and 3
made the rows that `fit_refined.py` fits, and seed 2 made tests/reference/unseen_sizes.csv.
"""

import sys

import numpy as np

import ssray

HEADER = "outcome,prevalence,c_statistic,predictors,dropout,lower,upper,probability,n,error"
# A median is a one-sided range with a probability of a half.
USUAL = [(0.85, 1.15, 0.8), (0.9, None, 0.5)]
OTHERS = [(0.85, 1.15, 0.9), (0.9, 1.1, 0.8), (0.8, 1.2, 0.8), (0.95, None, 0.5), (0.85, None, 0.9)]
MOST_CELLS = 60_000  # n x predictors; larger studies are slow, and need the least correction


def random_case(rng, outcome):
    survival = outcome == "survival"
    scenario = {
        "outcome": outcome,
        "prevalence": round(
            float(np.exp(rng.uniform(np.log(0.02), np.log(0.9 if survival else 0.5)))), 3
        ),
        "c_statistic": round(float(rng.uniform(0.62, 0.9 if survival else 0.96)), 3),
        "predictors": int(np.exp(rng.uniform(np.log(2), np.log(50)))),
        "dropout": float(rng.choice([0.0, 0.0, 0.3])) if survival and rng.random() < 0.8 else 0.0,
    }
    criteria = USUAL if rng.random() < 0.7 else OTHERS
    return scenario, criteria[rng.integers(len(criteria))]


def main(outcome, count, precision, seed):
    rng, done = np.random.default_rng([seed, outcome == "survival"]), 0
    while done < count:
        scenario, (lower, upper, probability) = random_case(rng, outcome)
        if outcome != "survival":
            del scenario["dropout"]
        criterion = {"name": "prap", "lower": lower, "upper": upper, "probability": probability}
        if probability == 0.5:
            criterion = {"name": "median", "target": lower}
        options = {"criterion": criterion, "replicates": 0, "cluster": "inline", "seed": seed}
        try:
            most = MOST_CELLS // scenario["predictors"] // (2 if outcome == "survival" else 1)
            if ssray.size(scenario, precision=0.3, max_n=most, **options).status != "converged":
                continue
        except ssray.InputError:
            continue
        found = ssray.size(scenario, precision=precision, max_replicates=150_000, **options)
        if found.interval:
            error = np.log(found.interval[1] / found.interval[0]) / 3.92
            numbers = [scenario.get(key, 0.0) for key in HEADER.split(",")[:5]]
            row = [*numbers, lower, upper or "", probability, found.n, f"{error:.4f}"]
            print(*row, sep=",", flush=True)
            done += 1


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4]))
