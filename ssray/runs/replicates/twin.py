"""A search's rounds for a slow method, with maximum likelihood as its twin."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ssray.analysis.methods.method import Fit, Method
from ssray.analysis.methods.mle import Mle
from ssray.base.arrays import Floats
from ssray.kernels.likelihood import loss, null_intercept
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream, uniforms
from ssray.measures.goals import Goal, ShareGoal
from ssray.results.batches import BOOKKEEPING, Batch, Request
from ssray.runs.replicates.simulation import INCLUDED, Simulating, replicate_keys
from ssray.runs.summaries import Columns
from ssray.search.twin import CorrectedShare, Forecast, corrected_hits, fit_forecast

_SLOW = 10.0  # fits by maximum likelihood
_NEAR = 0.6  # in log n


class _Twin(Mle):
    """Its tuning is the share of its chi-square that noise would give."""

    def finish(self, sample: Sample, coefficients: Floats, key: int) -> Fit:
        fit, ones = super().finish(sample, coefficients, key), np.ones(sample.n)
        null = loss(sample.response, ones, ones * null_intercept(sample.response, ones))
        own = max(loss(sample.response, ones, fit.eta(sample.design)), 1e-300)
        gain = sample.n * math.log(null / own) if sample.numeric else 2.0 * (null - own)
        fit.tuning = (coefficients.size - 1) / max(gain, coefficients.size - 1)
        return fit


def helps(method: Method, goals: Sequence[Goal]) -> bool:
    return method.cost >= _SLOW and all(isinstance(goal, ShareGoal) for goal in goals)


@dataclass
class Twinned:
    """One round. With no forecasts, every sample gets both fits."""

    simulation: Simulating
    goals: list[ShareGoal]
    forecasts: list[Forecast] = field(default_factory=list)

    @cached_property
    def _own(self) -> Simulating:
        return copy.copy(self.simulation)  # so that what it caches is freed with the round

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(["slope", *(goal.column for goal in self.goals)]))

    @property
    def columns(self) -> list[str]:
        twins = (f"twin_{name}" for name in [*self.names, "shrinkage"])
        chances = (f"twin_chance_{k}" for k in range(len(self.goals)))
        return [*self.names, *twins, *chances, "inclusion", "twin_fitted"]

    @property
    def targets(self) -> list[CorrectedShare]:
        return [
            CorrectedShare(str(k), g.target, g.fewest_replicates) for k, g in enumerate(self.goals)
        ]

    def run(self, request: Request, columns: Sequence[str]) -> Batch:
        keys, names = list(replicate_keys(self.simulation.seed, request)), self.names
        edge, cost = len(BOOKKEEPING) + len(names), self.simulation.methods[0].cost
        twins = self._own.on_samples(request.n, keys, [_Twin()], names).values[:, 0]
        own = np.column_stack([twins[:, len(BOOKKEEPING) : edge], twins[:, 1]])
        seen = dict(zip(self.columns[len(names) :], own.T, strict=False))
        chances, inclusion = np.zeros((len(self.goals), len(keys))), np.ones(len(keys))
        if self.forecasts:
            pairs = zip(self.forecasts, self.goals, strict=True)
            chances = np.array([f.chance(_twin_of(seen, goal, request.n)) for f, goal in pairs])
            wanted = zip(self.forecasts, chances, strict=True)
            inclusion = np.max([f.inclusion(chance, cost) for f, chance in wanted], axis=0)
        fitted = np.array([uniforms(substream(key, INCLUDED), 1)[0] for key in keys]) < inclusion
        chosen = [key for key, taken in zip(keys, fitted, strict=True) if taken]
        slow = self._own.on_samples(request.n, chosen, self.simulation.methods, names)
        values = np.zeros_like(twins)
        values[:, 1:edge], values[fitted] = np.nan, slow.values[:, 0]
        whole = [values[:, :edge], own, chances.T, inclusion, fitted, values[:, edge:]]
        return Batch(np.column_stack(whole)[:, None], slow.note)

    def told(self, columns: Columns) -> dict[str, Floats]:
        every = np.ones(columns["failure"].size)  # the check of an answer fits every sample
        return {
            str(k): corrected_hits(
                goal.hits(columns[goal.column]),
                columns.get(f"twin_chance_{k}", 0.0 * every),
                columns.get("inclusion", every),
                columns.get("twin_fitted", every),
            )
            for k, goal in enumerate(self.goals)
        }

    def next_round(self, rounds: list[dict[int, Columns]], near: int | None) -> "Twinned":
        """Forecasts come from earlier rounds alone, and only once the root is roughly known."""
        parts = [
            (n, columns)
            for results in rounds
            for n, columns in results.items()
            if near and abs(math.log(n / near)) < _NEAR and "twin_fitted" in columns
        ]
        found = [
            fit_forecast(
                np.vstack([_twin_of(columns, goal, n) for n, columns in parts]),
                np.concatenate([columns[goal.column] for _, columns in parts]),
                np.concatenate([columns["twin_fitted"] for _, columns in parts]),
                goal.bounds,
            )
            for goal in (self.goals if parts else ())
        ]
        forecasts = list(filter(None, found)) if all(found) else []
        return replace(self, forecasts=forecasts) if forecasts or self.forecasts else self


def _twin_of(columns: Columns, goal: Goal, n: int) -> Floats:
    own = [columns[f"twin_{name}"] for name in (goal.column, "slope", "shrinkage")]
    return np.column_stack([*own, np.full(own[0].size, n)])
