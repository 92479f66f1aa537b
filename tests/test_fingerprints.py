"""A Python object's name changes with whatever could change a result, and with nothing else."""

import functools
import sqlite3
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.neighbors import KernelDensity
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

import ssray
from ssray.base.describe import describe
from tests.helpers import ROOT, SMALL, evaluate


def rows(k):
    """They differ in one cell, far from the ends that pandas and NumPy print."""
    values = np.random.default_rng(0).normal(size=(1500, 5))
    values[700, 2] += k
    return values


def holding(thing):
    return lambda n, rng: thing


def fitted(model, k):
    return model.fit(rows(k), rows(k)[:, 2] ** 3)


def compiled(source, **names):
    names["__name__"] = "__main__"  # as in a notebook
    exec(source, names)
    return names["made"]


@dataclass
class Holder:
    values: np.ndarray


MAKERS = {
    "frame": lambda k: holding(pd.DataFrame(rows(k))),
    "series": lambda k: holding(pd.Series(rows(k)[:, 2])),
    "text": lambda k: holding(pd.DataFrame({"a": ["x"] * 99 + [str(k)] + ["x"] * 99})),
    "dataclass": lambda k: holding(Holder(rows(k))),
    "deep": lambda k: holding([[[[[[[[k]]]]]]]]),
    "set": lambda k: holding({"a", "b", "c", k}),
    "fitted": lambda k: holding(fitted(LinearRegression(), k)),
    "fitted alone": lambda k: fitted(LinearRegression(), k),
    "forest": lambda k: holding(fitted(RandomForestRegressor(2, random_state=0), k)),
    "fitted steps": lambda k: holding(fitted(make_pipeline(StandardScaler()), k)),
    "bound method": lambda k: KernelDensity().fit(rows(k)).sample,
    "frame's method": lambda k: functools.partial(pd.DataFrame(rows(k)).sample, replace=True),
    "distribution": lambda k: holding(stats.gamma(2 + k)),
    "transformer": lambda k: make_pipeline(FunctionTransformer(lambda x: x + k), StandardScaler()),
    "inner global": lambda k: compiled("made = lambda n, r: [(lambda: K)() for _ in n]", K=k),
    "keyword default": lambda k: compiled(f"def made(n, rng, *, sd={k}): return sd"),
    "class code": lambda k: compiled(f"class A:\n def __call__(self): return {k}\nmade = A()"),
    "cached function": lambda k: holding(functools.cache(lambda: k)),
}


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_a_name_follows_the_contents(make):
    assert describe(make(1)) == describe(make(1)) != describe(make(2))


def test_a_name_is_the_same_in_another_process():
    script = (
        "from tests.test_fingerprints import *\n"
        "print(*(describe(make(1)) for make in MAKERS.values()), sep='\\n')"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert printed.splitlines() == [describe(make(1)) for make in MAKERS.values()]


def test_what_cannot_be_looked_into_never_matches():
    sampler = holding(sqlite3.connect(":memory:"))
    assert describe(sampler) != describe(sampler)


def test_another_sampler_is_another_run():
    def over(frame):
        return SMALL | {"sampler": lambda n, rng: frame.to_numpy()[rng.integers(1500, size=n)]}

    options = {"n": 100, "replicates": 2, "output": "run", "report": False}
    evaluate(over(pd.DataFrame(rows(0))), **options)
    with pytest.raises(ssray.InputError, match="different settings or data"):
        evaluate(over(pd.DataFrame(rows(9))), **options)


def test_a_pipeline_with_a_function_is_a_method():
    method = make_pipeline(FunctionTransformer(np.tanh), LogisticRegression())
    assert evaluate(SMALL, n=200, replicates=2, method=method).failed_fits == 0
