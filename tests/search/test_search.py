"""The search alone, on made-up measures whose roots are known exactly."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.stats import binom, norm

from ssray.base.quantity import SLOPE
from ssray.measures.catalogue import HIGHER
from ssray.measures.goals import CentreGoal, ShareGoal, SpreadGoal
from ssray.search.bounds import Bounds, CountBounds
from ssray.search.search import Search

ON_THE_SLOPE = (SLOPE, "slope", 1.0)


def slopes(n, count, rng):
    return rng.normal(1 - 200 / (n + 200), 4 / math.sqrt(n), count)


def prap(n):
    return np.diff(norm.cdf([0.85, 1.15], 1 - 200 / (n + 200), 4 / math.sqrt(n)))[0]


ROOTS = {
    "prap": (ShareGoal(*ON_THE_SLOPE, 0.8, (0.85, 1.15)), brentq(lambda n: prap(n) - 0.8, 10, 1e6)),
    "high prap": (
        ShareGoal(*ON_THE_SLOPE, 0.99, (0.85, 1.15)),
        brentq(lambda n: prap(n) - 0.99, 10, 1e6),
    ),
    "median": (CentreGoal(*ON_THE_SLOPE, 0.9, "median", HIGHER), 1800),
    "mean": (CentreGoal(*ON_THE_SLOPE, 0.9, "mean", HIGHER), 1800),
    "sd": (SpreadGoal(*ON_THE_SLOPE, 0.1, "sd"), 1600),
    "width": (SpreadGoal(*ON_THE_SLOPE, 0.392, "width"), 1600),
}


def solve(goals, seed, start=2000, precision=0.05, budget=10**7, draw=slopes, smallest=20):
    rng, used = np.random.default_rng(seed), 0
    search = Search(goals, Bounds(start, smallest, 10**7, precision, budget, seeded=True))
    while (advice := search.ask()).status is None:
        used += sum(advice.requests.values())
        search.tell({n: {SLOPE: draw(n, count, rng)} for n, count in advice.requests.items()})
        assert search.rounds < 80
    assert used <= budget
    return advice


@pytest.mark.parametrize(
    "name", [pytest.param(k, marks=[] if k in ("prap", "sd") else pytest.mark.long) for k in ROOTS]
)
def test_the_interval_covers_the_root(name):
    goal, root = ROOTS[name]
    answers = [solve([goal], seed, start=[700, 2000, 6000][seed % 3]) for seed in range(300)]
    covered = sum(advice.interval[0] <= math.ceil(root) <= advice.interval[1] for advice in answers)
    assert covered >= binom.ppf(1e-4, 300, 0.95)
    assert all(np.ptp(advice.interval) / 2 <= 0.05 * advice.n for advice in answers)


@given(st.floats(math.log(20), math.log(1e7)), st.sampled_from(list(ROOTS)), st.integers(0, 99))
def test_any_start_reaches_the_root(log_start, name, seed):
    goal, root = ROOTS[name]
    advice = solve([goal], seed, start=round(math.exp(log_start)))
    assert advice.status == "converged"
    assert advice.n == pytest.approx(root, rel=0.11)  # 4 standard errors


def test_the_goal_that_needs_most_binds():
    advice = solve([ROOTS[name][0] for name in ("sd", "prap", "median")], 0)
    assert advice.binding == 1
    assert advice.n == pytest.approx(ROOTS["prap"][1], rel=0.11)


def test_a_step_is_found_to_the_person():
    advice = solve(
        [ROOTS["prap"][0]], 0, draw=lambda n, count, rng: np.full(count, float(n >= 137))
    )
    assert (advice.status, advice.n) == ("converged", 137)


@pytest.mark.parametrize(
    ("level", "status"), [(1.0, "met_at_minimum"), (0.5, "unattainable"), (np.nan, "unattainable")]
)
@pytest.mark.parametrize("name", ["prap", "median", "mean"])
def test_no_root_is_never_given_a_number(name, level, status):
    advice = solve([ROOTS[name][0]], 0, draw=lambda n, count, rng: rng.normal(level, 0.05, count))
    assert (advice.status, advice.n, advice.interval) == (status, None, None)


def test_a_spent_budget_keeps_its_wider_interval():
    advice = solve([ROOTS["prap"][0]], 0, precision=0.005, budget=5000)
    assert advice.status == "budget_exhausted"
    assert np.ptp(advice.interval) / 2 > 0.005 * advice.n


def test_a_count_is_the_largest_that_meets_the_goal_even_if_the_smallest_miss():
    rng, goal = np.random.default_rng(0), ShareGoal(SLOPE, "", 1.0, 0.8, (0.0, None))
    bounds = CountBounds(*map(CountBounds.place, (4, 200, 1)), 0.02, 10**6, True)
    search = Search([goal], bounds)
    while (advice := search.ask()).status is None:
        chances = {
            n: 0.9 - 0.1 * (np.log(bounds.value(n) / 8) / np.log(20.5 / 8)) ** 2
            for n in advice.requests
        }
        search.tell(
            {n: {SLOPE: chances[n] - rng.random(count)} for n, count in advice.requests.items()}
        )
    assert bounds.value(advice.n) == pytest.approx(20, abs=1)
