"""Criteria that peak or jump, on made-up measures whose crossings are known exactly."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import binom, norm

from ssray.analysis.analysis import Analysis
from ssray.base.quantity import SLOPE
from ssray.measures.goals import ShareGoal, SpreadGoal
from ssray.results.batches import Batch, Fits
from ssray.runs.procedure import Consult
from ssray.runs.searches import peaks
from ssray.runs.searches.answer_check import checked_search
from ssray.runs.searches.history import History
from ssray.runs.searches.rounds import answer_of, search
from ssray.search.bounds import Bounds
from ssray.search.search import Search

PRAP = ShareGoal(SLOPE, "slope", 1.0, 0.8, (0.85, 1.15))


@dataclass
class Made:
    """It stands for both a simulation and its method."""

    limit: float
    rng: np.random.Generator
    name, tuning, levels_off = "made", None, "It is made so."

    @property
    def analyses(self):
        return [Analysis(self)]

    def moments(self, n):
        return self.limit - 50 / n, 1.9 / math.sqrt(n)

    def prap(self, n):
        return np.diff(norm.cdf([0.85, 1.15], *self.moments(n)))[0]

    def slopes(self, n, count):
        return self.rng.normal(*self.moments(n), count)

    def fits(self, n, count):
        fits = Fits.blank(count, [SLOPE], 1)
        fits[SLOPE][:] = self.slopes(n, count)
        return fits


def carried_out(steps):
    answer, searches = None, {}
    while True:
        try:
            step = steps.send(answer)
        except StopIteration as end:
            return end.value
        if isinstance(step, Consult):
            one = searches.setdefault(step.stage, Search(step.goals, step.bounds))
            for results in step.rounds[one.rounds :]:
                one.tell(results)
            assert one.rounds < 100
            answer = one.ask()
            continue
        answer = []
        for n, start, stop in step.requests:
            answer.append(Batch([step.experiment.fits(n, stop - start)]))


def solved(limit, seed, start=600, goals=(PRAP,), precision=0.05):
    made, history, goals = Made(limit, np.random.default_rng(seed)), History(), list(goals)
    bounds = Bounds(start, 30, 10**6, precision, 2 * 10**6, True)
    bounds = carried_out(peaks.with_headings(made, goals, bounds, 600))
    advice, window = carried_out(search(made, goals, bounds, history)), None
    if advice.n:
        window = carried_out(peaks.find_window(made, goals, bounds, history, advice.n))[0]
    return advice, window, history


def crossings(limit):
    made, sizes = Made(limit, None), np.geomspace(50, 10**5, 400)
    signs = np.sign([made.prap(n) - 0.8 for n in sizes])
    return [
        brentq(lambda n: made.prap(n) - 0.8, *sizes[k : k + 2])
        for k in np.flatnonzero(np.diff(signs))
    ]


@pytest.mark.parametrize("limit", [1.145, 1.16])
def test_the_least_n_and_the_window_of_a_peak(limit):
    least, most = crossings(limit)[:2]
    found = [solved(limit, seed, [100, 600, 3000][seed % 3]) for seed in range(60)]
    assert {advice.status for advice, _, _ in found} == {"converged"}
    covered = sum(a.interval[0] <= math.ceil(least) <= a.interval[1] for a, _, _ in found)
    assert covered >= binom.ppf(1e-4, 60, 0.95)
    # Its precision is 12.5%, so four standard errors are 26%.
    assert all(abs(math.log(window[1] / most)) < 0.26 for _, window, _ in found)


def test_a_peak_that_falls_short_ends_the_search_early():
    assert not crossings(1.3)
    for seed in range(10):
        advice, _, history = solved(1.3, seed)
        assert advice.status == "unattainable"
        assert max(history.used) <= 30 * 600


@pytest.mark.parametrize("limit", [1.0, 1.08])
def test_there_is_no_window_where_more_patients_do_no_harm(limit):
    (root,) = crossings(limit)
    advice, window, _ = solved(limit, 0)
    assert (advice.n, window) == (pytest.approx(root, rel=0.11), None)


@pytest.mark.parametrize(("n_for_sd", "status"), [(450, "converged"), (4000, "unattainable")])
def test_another_criterion_has_to_be_met_inside_the_window(n_for_sd, status):
    least, most = crossings(1.16)
    assert least < 450 < most < 2000
    sd = SpreadGoal(SLOPE, "slope", 1.0, 1.9 / math.sqrt(n_for_sd), "sd")
    for seed in range(10):
        assert solved(1.16, seed, goals=(PRAP, sd))[0].status == status


class Jump(Made):
    """Its chance rises slowly, and then goes to 1 within a percent of n."""

    def prap(self, n):
        return 1.0 if n >= 911 else 1 - 0.95 * (1 - math.exp(-math.sqrt((911 - n) / 20)))

    def slopes(self, n, count):
        return 1.0 * (self.rng.random(count) < self.prap(n))


def checked(made, budget=10**6):
    history, bounds = History(), Bounds(1000, 30, 10**6, 0.02, budget, True)

    def check(n):
        yield from ()
        history.request(n, 2000)
        return made.fits(n, 2000)

    advice, cautions = carried_out(checked_search(made, [PRAP], bounds, history, check, 2000))
    return answer_of(advice, bounds)[0], cautions


def test_no_answer_stands_silently_when_its_check_fails():
    for seed in range(40):
        made = Jump(1.0, np.random.default_rng(seed))
        n, cautions = checked(made)
        # The check rejects at 3 standard errors of 0.009, and errs by 4 more once in 30,000 times.
        assert made.prap(n) > 0.8 - 7 * 0.009 or "fails its own check" in cautions[0]
        assert n <= 911 * 1.02


def test_a_search_stops_when_one_whole_number_is_left():
    goal = SpreadGoal(SLOPE, "slope", 1.0, 1.9 / math.sqrt(62.5), "sd")
    advice, _, history = solved(1.0, 0, 60, [goal], precision=0.001)
    assert (advice.status, advice.interval) == ("converged", (63, 63))
    # Half a person in 62.5 takes 120,000 replicates on average; a thousandth takes 7.7 million.
    assert history.used.total() < 1_000_000
