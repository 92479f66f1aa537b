"""At the n that ssray returns, an independent simulation meets the target.

Everything but the call to `size` is plain NumPy: its own population, fits and validation.
"""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.special import expit, ndtri

import ssray
from tests import plain
from tests.helpers import Z, followed_patients, size

PRECISION, REPLICATES, ROWS = 0.02, 3000, 400_000
FILE = followed_patients(4000).assign(rare=lambda frame: 1 * (np.arange(4000) % 70 == 0))
FILE["score"] = FILE.age + 3 * FILE.marker + np.random.default_rng(2).normal(0, 30, 4000)
COLUMNS = ["age", "marker", "sex", "rare"]
FILE_X = pd.get_dummies(FILE[COLUMNS], drop_first=True).to_numpy(float)
SHAPES = {
    "binary": {"binary_predictors": 4, "binary_prevalence": 0.3},
    "rare": {
        "binary_predictors": 3,
        "binary_prevalence": 0.02,
        "effects": [0.3, -0.3, 0.5, 1, 1, 1],
    },
    "correlated": {"binary_predictors": 2, "binary_prevalence": 0.2, "correlation": 0.4},
    "file": {},
}
STRENGTHS = {
    "binary": {"prevalence": 0.2, "c_statistic": 0.78},
    "continuous": {"r2": 0.25},
    "survival": {"prevalence": 0.35, "c_statistic": 0.72},
}


def predictors(kind, n, rng):
    if kind == "file":
        return FILE_X[rng.integers(len(FILE_X), size=n)]
    shape, shared = SHAPES[kind], SHAPES[kind].get("correlation", 0)
    x = np.sqrt(1 - shared) * rng.normal(size=(n, 6)) + np.sqrt(shared) * rng.normal(size=(n, 1))
    cut = x[:, : shape["binary_predictors"]]
    cut[:] = cut > ndtri(1 - shape["binary_prevalence"])
    return x


def relative_effects(kind, outcome, x):
    if kind != "file":
        return np.array(SHAPES[kind].get("effects", 1.0)) / x.std(axis=0)
    if outcome == "survival":
        return plain.coxph(FILE_X, FILE.days.to_numpy(), FILE.death.to_numpy())
    fit, name = (plain.lm, "score") if outcome == "continuous" else (plain.glm, "death")
    return fit(FILE_X, FILE[name].to_numpy())[1:]


def file_exits(effects):
    """When each of 4,000 people would be censored, on the scale of the file's baseline hazard."""
    order = np.lexsort((-FILE.death, FILE.days))
    death, hazard = FILE.death.to_numpy()[order], np.exp(FILE_X @ effects)[order]
    baseline = np.cumsum(death / hazard[::-1].cumsum()[::-1])
    censored = 1 - np.cumprod(1 - (1 - death) / np.arange(death.size, 0, -1))
    return baseline[np.searchsorted(censored[:-1], (np.arange(4000) + 0.5) / 4000)] / baseline[-1]


class World:
    def __init__(self, kind, outcome, rng):
        self.kind, self.outcome, self.rng = kind, outcome, rng
        self.x = predictors(kind, ROWS, rng)
        effects = relative_effects(kind, outcome, self.x)
        self.exits = file_exits(effects) if (kind, outcome) == ("file", "survival") else np.ones(1)
        score = self.x @ effects
        self.centre, self.effects = score.mean() / score.std(), effects / score.std()
        self.score, self.noise = self.x @ self.effects - self.centre, self.draw_noise(ROWS)
        stated = STRENGTHS[outcome]
        if outcome == "continuous":
            self.mu, self.sigma = 0.0, np.sqrt(stated["r2"] / (1 - stated["r2"]))
            return
        self.pairs = rng.integers(ROWS, size=(2, 4_000_000))
        self.sigma = brentq(
            lambda s: self.concordance(s) - stated["c_statistic"], 0.3, 3, xtol=1e-3
        )
        self.mu = self.intercept(self.sigma)

    def draw_noise(self, n):
        return self.rng.random(n), self.rng.choice(self.exits, n)

    def outcomes(self, eta, noise):
        """Times and events. For the other outcomes, every time is the same."""
        if self.outcome == "survival":
            time = -np.log(noise[0]) / np.exp(eta)
            return np.minimum(time, noise[1]), 1.0 * (time < noise[1])
        y = eta + ndtri(noise[0]) if self.outcome == "continuous" else 1.0 * (noise[0] < expit(eta))
        return 1.0 - y, y

    def intercept(self, sigma):
        def excess(mu):
            events = self.outcomes(mu + sigma * self.score, self.noise)[1]
            return events.mean() - STRENGTHS[self.outcome]["prevalence"]

        return brentq(excess, -6, 3, xtol=1e-4)

    def concordance(self, sigma):
        time, event = self.outcomes(self.intercept(sigma) + sigma * self.score, self.noise)
        i, j = self.pairs
        usable = (event[i] > 0) & (time[i] < time[j])
        return np.mean(np.sign(self.score[i] - self.score[j])[usable] + 1) / 2

    def slope(self, n):
        """Of a model developed on n people, in 10,000 others who are new each time."""
        x, new = (predictors(self.kind, count, self.rng) for count in (n, 10_000))
        eta, truth = (self.mu + self.sigma * (v @ self.effects - self.centre) for v in (x, new))
        time, y = self.outcomes(eta, self.draw_noise(n))
        if self.outcome == "continuous":
            return plain.lm(new @ plain.lm(x, y)[1:, None], truth)[1]
        if self.outcome == "binary":
            return plain.glm(new @ plain.glm(x, y)[1:, None], expit(truth))[1]
        return self.cox_slope(new @ plain.coxph(x, time, y), np.exp(truth))

    def cox_slope(self, predicted, hazard):
        """The root of the expected score, summed over 24 steps of time."""
        edges = np.linspace(0, 1, 25) ** 2
        alive = np.exp(-np.outer(edges, hazard))
        middles = (edges[1:] + edges[:-1]) / 2
        events = (alive[:-1] - alive[1:]) * (self.exits > middles[:, None]).mean(axis=1)[:, None]
        at_risk, x = np.sqrt(alive[:-1] * alive[1:]), predicted - predicted.mean()
        observed, by_time = (events @ x).sum(), events.sum(axis=1)

        def score(b):
            return observed - by_time @ (at_risk @ (np.exp(b * x) * x) / (at_risk @ np.exp(b * x)))

        return brentq(score, -1, 5, xtol=1e-4)


@pytest.mark.long
@pytest.mark.parametrize("outcome", STRENGTHS)
@pytest.mark.parametrize("kind", SHAPES)
def test_an_independent_simulation_meets_the_target(kind, outcome):
    scenario, data = {"outcome": outcome, **STRENGTHS[outcome], **SHAPES[kind]}, None
    if kind == "file":
        name, time = (
            "score" if outcome == "continuous" else "death",
            "days" if outcome == "survival" else None,
        )
        data = ssray.Data(FILE, name, COLUMNS, time=time)
    else:
        scenario["predictors"] = 6
    n = size(scenario, data=data, precision=PRECISION).n
    world = World(kind, outcome, np.random.default_rng(0))
    slopes = np.array([world.slope(n) for _ in range(REPLICATES)])
    prap = np.mean((slopes >= 0.85) & (slopes <= 1.15))
    print(f"{kind}, {outcome}: PrAP {prap:.3f} at n = {n}")
    # PrAP moves by about 0.4 for each unit of log n.
    assert prap == pytest.approx(
        0.8, abs=Z * np.hypot(0.4 / REPLICATES**0.5, 0.4 * PRECISION / 1.96)
    )
