"""Shared by the tests: reference tables, made-up data and plain implementations to compare with."""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit
from scipy.stats import rankdata

import ssray
from ssray.outcomes import outcome_named
from ssray.report.view import view_of
from ssray.results.stored import record_of
from ssray.settings.keys import SIMULATED

ROOT = Path(__file__).resolve().parent.parent
SSRAY = [sys.executable, "-m", "ssray"]
# A right implementation misses a check at this many standard errors once in 16,000 times.
Z = 4.0

FAMILIES = {name: outcome_named(name).family.code for name in SIMULATED}
STRONG = {"prevalence": 0.2, "c_statistic": 0.85, "predictors": 10}
SMALL = {"prevalence": 0.3, "c_statistic": 0.8, "predictors": 5}
CONTINUOUS = {"outcome": "continuous", "r2": 0.3, "predictors": 10}
SURVIVAL = {"outcome": "survival", "prevalence": 0.3, "c_statistic": 0.75, "predictors": 10}


def reference(name):
    return pd.read_csv(ROOT / "tests/reference" / f"{name}.csv")


def published(name):
    return pd.read_csv(ROOT / "conf/study/published" / f"{name}.csv", comment="#")


def scenario_of(row):
    return {key: getattr(row, key) for key in ("prevalence", "c_statistic", "predictors")}


def size(scenario=None, **options):
    return ssray.size(scenario, cluster="inline", **options)


def evaluate(scenario=None, **options):
    return ssray.evaluate(scenario, cluster="inline", **options)


def told(result):
    """Its paragraph for a protocol."""
    return view_of(record_of(result)).paragraph()


def build_population(scenario):
    return outcome_named(scenario.outcome).simulator.population(scenario)


def logistic_data(seed, n=400, p=5, intercept=-1.0, strength=1.0):
    """Correlated columns in unequal units."""
    rng = np.random.default_rng(seed)
    z = rng.normal(size=(n, p)) + 0.5 * rng.normal(size=(n, 1))
    eta = intercept + z @ rng.normal(scale=strength / np.sqrt(p), size=p)
    x = z * rng.uniform(0.2, 20, p) + rng.uniform(-50, 50, p)
    return x, (rng.random(n) < expit(eta)).astype(float)


def patients(n=300, seed=0):
    rng = np.random.default_rng(seed)
    age, marker = rng.integers(40, 90, n), rng.lognormal(size=n).round(2)
    sex, stage = rng.choice(["female", "male"], n), rng.choice(["I", "II", "III"], n)
    eta = 0.06 * (age - 70) + 0.3 * marker + 0.5 * (sex == "male") + 0.8 * (stage == "III") - 1.3
    death = (rng.random(n) < expit(eta)).astype(int)
    return pd.DataFrame({"age": age, "marker": marker, "sex": sex, "stage": stage, "death": death})


def auc(prediction, y):
    cases = y.sum()
    return (rankdata(prediction)[y > 0].sum() - cases * (cases + 1) / 2) / (
        cases * (len(y) - cases)
    )


def harrell_by_sampling(prediction, time, event, pairs=20_000_000):
    """From random pairs, in blocks."""
    rng, right, total = np.random.default_rng(0), 0.0, 0
    for _ in range(pairs // 2_000_000):
        i, j = rng.integers(len(time), size=(2, 2_000_000))
        usable = (event[i] > 0) & (time[i] < time[j])
        right += (np.sign(prediction[i] - prediction[j])[usable] + 1).sum() / 2
        total += usable.sum()
    return right / total


def command(*arguments, **options):
    return subprocess.run(
        [*SSRAY, *map(str, arguments)], capture_output=True, text=True, timeout=400, **options
    )


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return value


def same_files(one, other):
    return all(
        (one / name).read_bytes() == (other / name).read_bytes()
        for name in ("result.json", "replicates.csv")
    )


def followed_patients(n=3000, seed=0):
    """Days to death under a hazard that rises with time, with staggered entry and early losses."""
    frame, rng = patients(n, seed), np.random.default_rng(seed + 1)
    hazard = np.exp(0.05 * (frame.age - 65) + 0.5 * (frame.sex == "male") + 0.1 * frame.marker)
    death = 5000 * np.sqrt(rng.exponential(1 / hazard))
    censoring = np.minimum(rng.uniform(1500, 4000, n), rng.exponential(8000, n))
    return frame.assign(days=np.ceil(np.minimum(death, censoring)), death=1 * (death < censoring))
