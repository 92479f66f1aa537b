"""A search's rounds for a slow analysis, with maximum likelihood as its twin."""

import copy
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ssray.analysis.analysis import Analysis
from ssray.analysis.methods.method import Fit
from ssray.analysis.methods.mle import Mle
from ssray.base.arrays import Floats
from ssray.base.quantity import SLOPE, TWIN, Quantity
from ssray.families import family_of
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream, uniforms
from ssray.measures.goals import Goal, ShareGoal
from ssray.results.batches import Batch, Fits, Request
from ssray.runs.replicates.loop import INCLUDED, Replicates, replicate_keys
from ssray.search.twin import CorrectedShare, Forecast, corrected_hits, fit_forecast

INCLUSION = Quantity("inclusion")  # the chance that a sample got the slow fit too
SLOW_FITTED = Quantity("fitted", variant=TWIN)  # and whether it did
_SHRINKAGE = Quantity("shrinkage", variant=TWIN)
_SLOW = 10.0  # fits by maximum likelihood
_NEAR = 0.6  # in log n


class _Twin(Mle):
    """Its tuning is the share of its chi-square that noise would give."""

    def finish(self, sample: Sample, coefficients: Floats, key: int) -> Fit:
        fit, family = super().finish(sample, coefficients, key), family_of(sample)
        own = family.loss(sample, fit.eta(sample.design))
        gain = family.chi_square(sample.n, family.null_loss(sample), own)
        fit.tuning = (coefficients.size - 1) / max(gain, coefficients.size - 1)
        return fit


def helps(analysis: Analysis, goals: Sequence[Goal]) -> bool:
    return analysis.method.cost >= _SLOW and all(isinstance(goal, ShareGoal) for goal in goals)


def _chance(goal: int) -> Quantity:
    return Quantity("chance", number=goal, variant=TWIN)


def _features(fits: Fits, goal: Goal, n: int) -> Floats:
    twins = fits.of([goal.quantity.as_its(TWIN), SLOPE.as_its(TWIN), _SHRINKAGE])
    return np.column_stack([twins, np.full(fits.size, n)])


@dataclass
class Twinned:
    """One round. With no forecasts, every sample gets both fits."""

    simulation: Replicates
    goals: list[ShareGoal]
    forecasts: list[Forecast] = field(default_factory=list)

    @cached_property
    def _own(self) -> Replicates:
        return copy.copy(self.simulation)  # so that what it caches is freed with the round

    @property
    def measured(self) -> list[Quantity]:
        """For both fits."""
        return list(dict.fromkeys([SLOPE, *(goal.quantity for goal in self.goals)]))

    @property
    def quantities(self) -> list[Quantity]:
        twins = (quantity.as_its(TWIN) for quantity in self.measured)
        chances = map(_chance, range(len(self.goals)))
        return [*self.measured, *twins, _SHRINKAGE, *chances, INCLUSION, SLOW_FITTED]

    @property
    def targets(self) -> list[CorrectedShare]:
        return [CorrectedShare(k, g.target, g.fewest_replicates) for k, g in enumerate(self.goals)]

    def run(self, request: Request, quantities: Sequence[Quantity]) -> Batch:
        keys, analyses = replicate_keys(self.simulation.seed, request), self.simulation.analyses
        (twins,) = self._own.on_keys(request.n, keys, [Analysis(_Twin())], self.measured).fits
        found = twins.blank_like(quantities)
        for quantity in self.measured:
            found[quantity.as_its(TWIN)][:] = twins[quantity]
        found[_SHRINKAGE][:] = twins.tuning
        self._forecast(found, request.n, analyses[0].method.cost)

        draws = np.array([uniforms(substream(key, INCLUDED), 1)[0] for key in keys])
        found[SLOW_FITTED][:] = chosen = draws < found[INCLUSION]
        slow_keys = [key for key, taken in zip(keys, chosen, strict=True) if taken]
        slow = self._own.on_keys(request.n, slow_keys, analyses, self.measured)
        found.fill(chosen, slow.fits[0])
        return Batch([found], slow.note)

    def _forecast(self, found: Fits, n: int, cost: float) -> None:
        """Fills in each goal's chance, and the inclusion that the most doubtful one asks for."""
        inclusions = []
        for k, goal in enumerate(self.goals):
            found[_chance(k)][:] = 0.0
            if self.forecasts:
                found[_chance(k)][:] = chance = self.forecasts[k].chance(_features(found, goal, n))
                inclusions.append(self.forecasts[k].inclusion(chance, cost))
        found[INCLUSION][:] = np.max(inclusions, axis=0) if inclusions else 1.0

    def told(self, fits: Fits) -> dict[Hashable, Floats]:
        """By target."""
        found: dict[Hashable, Floats] = {}
        for k, goal in enumerate(self.goals):
            if SLOW_FITTED in fits:
                sampling = fits[_chance(k)], fits[INCLUSION], fits[SLOW_FITTED]
            else:  # the check of an answer fits every sample
                sampling = np.zeros(fits.size), np.ones(fits.size), np.ones(fits.size)
            found[k] = corrected_hits(goal.hits(fits[goal.quantity]), *sampling)
        return found

    def next_round(self, rounds: list[dict[int, Fits]], near: int | None) -> "Twinned":
        """Forecasts come from earlier rounds alone, and only once the root is roughly known."""
        parts = [
            (n, fits)
            for results in rounds
            for n, fits in results.items()
            if near and abs(math.log(n / near)) < _NEAR and SLOW_FITTED in fits
        ]
        found = [
            fit_forecast(
                np.vstack([_features(fits, goal, n) for n, fits in parts]),
                np.concatenate([fits[goal.quantity] for _, fits in parts]),
                np.concatenate([fits[SLOW_FITTED] for _, fits in parts]),
                goal.bounds,
            )
            for goal in (self.goals if parts else ())
        ]
        forecasts = list(filter(None, found)) if all(found) else []
        return replace(self, forecasts=forecasts) if forecasts or self.forecasts else self
