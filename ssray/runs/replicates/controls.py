"""A search's round, in which cheap forecasts spare replicates.

The score at the true coefficients forecasts any method, and its distribution needs no samples. A
slow method also has a twin, a fit by maximum likelihood, and is itself fitted mostly where the
twin leaves doubt.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ssray.analysis.methods.method import Fit
from ssray.analysis.methods.mle import Mle
from ssray.base.arrays import Floats
from ssray.base.quantity import CONTROL, SLOPE, TWIN, Quantity
from ssray.families import family_of
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream, uniforms
from ssray.measures.goals import Goal, ShareGoal
from ssray.population.score_space import FEATURES
from ssray.results.batches import Batch, Fits, Request
from ssray.runs.replicates.loop import INCLUDED, LIKELY, Replicates, replicate_keys
from ssray.runs.replicates.simulation import Simulation, WithScores
from ssray.search import forecasts
from ssray.search.forecasts import ByScore, ByTwin, CorrectedShare, Forecast, on_its_scale
from ssray.search.smoothing import kernel_width, smoothed_hits

INCLUSION = Quantity("inclusion")  # the chance that a sample got the slow fit too
SLOW_FITTED = Quantity("fitted", variant=CONTROL)  # and whether it did
_SHRINKAGE = Quantity("shrinkage", variant=CONTROL)
_SCORE = [Quantity("score", number=k, variant=CONTROL) for k in range(FEATURES)]
_SLOW = 10.0  # fits by maximum likelihood
_NEAR = 0.6  # in log n
_POOL_ROWS = 400_000 * 0.02**2  # x precision^2: the pool's error is then a fifth of the answer's
_TELLING = 0.8  # a score that leaves more of the variance than this is not used

Parts = list[tuple[int, Fits]]  # earlier replicates, with their n


class _Twin(Mle):
    """Its tuning is the share of its chi-square that noise would give."""

    def finish(self, sample: Sample, coefficients: Floats, key: int) -> Fit:
        fit, family = super().finish(sample, coefficients, key), family_of(sample)
        own = family.loss(sample, fit.eta(sample.design))
        gain = family.chi_square(sample.n, family.null_loss(sample), own)
        fit.tuning = (coefficients.size - 1) / max(gain, coefficients.size - 1)
        return fit


def _twins_chance(goal: int) -> Quantity:
    return Quantity("twin", number=goal, variant=CONTROL)


def _by_score(goal: int) -> list[Quantity]:
    return [Quantity(name, number=goal, variant=CONTROL) for name in ByScore._fields]


def _score_features(n: int, fits: Fits, goal: ShareGoal) -> Floats:
    return np.vstack([fits.of(_SCORE).T, np.full(fits.size, 1.0 / n)])


def _twin_features(n: int, fits: Fits, goal: ShareGoal) -> Floats:
    value = on_its_scale(fits[goal.quantity.as_its(TWIN)], goal.bounds)
    slope = np.log(np.maximum(fits[SLOPE.as_its(TWIN)], 1e-9))
    return np.vstack([value, slope, fits[_SHRINKAGE], np.full(fits.size, math.log(n))])


@dataclass(frozen=True)
class Controls:
    """One round's. Without forecasts it only gathers what they will be fitted to."""

    goals: list[ShareGoal]
    twinned: bool
    pool_rows: int  # 0 where the score is not used
    largest_scored: int = 0  # far beyond the start, a pool would cost more than the replicates
    smoothing: float = 0.0  # the kernel's width; 0 for plain hits
    by_score: list[Forecast | None] = field(default_factory=list)
    by_twin: list[tuple[Forecast, float]] = field(default_factory=list)  # each with its spread

    @classmethod
    def of(
        cls, simulation: Replicates, goals: Sequence[Goal], precision: float, start: int
    ) -> Self | None:
        """None where nothing can help."""
        shares = [share for goal in goals if (share := goal.as_a_share())]
        analysis = simulation.analyses[0]
        slow = analysis.method.cost >= _SLOW or any(step.repeats > 1 for step in analysis.steps)
        # Trees differ too much from a twin for it to say more than the score does.
        smoothing = kernel_width(precision) if analysis.method.thrifty else 0.0
        twinned = slow and shares == list(goals) and not smoothing
        scored = isinstance(simulation, Simulation) and simulation.has_one_truth
        if len(shares) < len(goals) or not (twinned or scored or smoothing):
            return None
        pool_rows = round(_POOL_ROWS / precision**2) if scored else 0
        return cls(shares, twinned, pool_rows, 50 * start, smoothing)

    @property
    def measured(self) -> list[Quantity]:
        wanted = [goal.quantity for goal in self.goals]
        return list(dict.fromkeys([SLOPE, *wanted] if self.twinned else wanted))

    @property
    def quantities(self) -> list[Quantity]:
        numbers = range(len(self.goals))
        found = [*self.measured, *_SCORE, *(one for k in numbers for one in _by_score(k))]
        if self.twinned:
            found += [quantity.as_its(TWIN) for quantity in self.measured]
            found += [_SHRINKAGE, *map(_twins_chance, numbers), INCLUSION, SLOW_FITTED]
        return found

    @property
    def targets(self) -> list[CorrectedShare]:
        return [CorrectedShare(k, g.target, g.fewest_replicates) for k, g in enumerate(self.goals)]

    # Where the replicates run

    def run(self, studies: Replicates, request: Request, quantities: Sequence[Quantity]) -> Batch:
        n, keys = request.n, replicate_keys(studies.seed, request)
        scored = None
        if self.pool_rows and n <= self.largest_scored:
            assert isinstance(studies, Simulation)
            rows = studies.developed_on(n)
            space = studies.score_space(rows, self.pool_rows)
            scored = WithScores(studies, space) if space.holds_at(rows) else None
        twin = studies.analyses[0].twin(_Twin())
        first = [twin] if self.twinned else studies.analyses
        (fits,), note = (scored or studies).on_keys(n, keys, first, self.measured)
        found = fits.blank_like(quantities)
        if scored:
            self._forecast_by_score(found, scored, n, keys)
        if not self.twinned:
            found.fill(np.ones(found.size, bool), fits)
            return Batch([found], note)
        self._forecast_by_twin(found, fits, n, studies.analyses[0].cost / twin.cost)
        draws = np.array([uniforms(substream(key, INCLUDED), 1)[0] for key in keys])
        found[SLOW_FITTED][:] = chosen = draws < found[INCLUSION]
        slow_keys = [key for key, taken in zip(keys, chosen, strict=True) if taken]
        (slow,), note = studies.on_keys(n, slow_keys, studies.analyses, self.measured)
        found.fill(chosen, slow)
        return Batch([found], note)

    def _forecast_by_score(self, found: Fits, scored: WithScores, n: int, keys: list[int]) -> None:
        own, size = scored.space.features(scored.rows, scored.sums), np.array(1.0 / n)
        for quantity, values in zip(_SCORE, own, strict=True):
            found[quantity][:] = values
        if not any(self.by_score):
            return
        likely = scored.space.likely_features(scored.rows, [substream(key, LIKELY) for key in keys])
        for k, forecast in enumerate(self.by_score):
            if forecast:
                chances = np.ascontiguousarray(forecast.chance([*likely, size]))
                variance = chances.var(axis=1, ddof=1) / chances.shape[1]
                parts = ByScore(forecast.chance([*own, size]), chances.mean(axis=1), variance)
                for quantity, values in zip(_by_score(k), parts, strict=True):
                    found[quantity][:] = values

    def _forecast_by_twin(self, found: Fits, twins: Fits, n: int, cost: float) -> None:
        """And the inclusion that the most doubtful goal asks for."""
        for quantity in self.measured:
            found[quantity.as_its(TWIN)][:] = twins[quantity]
        found[_SHRINKAGE][:], inclusions = twins.tuning, []
        for k, (forecast, spread) in enumerate(self.by_twin):
            chance = forecast.chance(list(_twin_features(n, found, self.goals[k])))
            found[_twins_chance(k)][:] = chance
            inclusions.append(forecasts.inclusion(chance, spread, cost))
        found[INCLUSION][:] = np.max(inclusions, axis=0) if inclusions else 1.0

    # Where the search runs

    def told(self, fits: Fits) -> dict[Hashable, Floats]:
        """By target. The check of an answer has no forecasts, and fits every sample."""
        found: dict[Hashable, Floats] = {}
        ones, unknown = np.ones(fits.size), np.full(fits.size, np.nan)
        for k, goal in enumerate(self.goals):
            twin, score = ByTwin(unknown, ones, ones), ByScore(unknown, unknown, unknown)
            if SLOW_FITTED in fits:
                twin = ByTwin(*fits.of([_twins_chance(k), INCLUSION, SLOW_FITTED]).T)
            if _SCORE[0] in fits:
                score = ByScore(*fits.of(_by_score(k)).T)
            hits = goal.hits(values := fits[goal.quantity])
            if self.smoothing:
                hits = smoothed_hits(values, hits, goal.bounds, self.smoothing)
                found[k] = forecasts.corrected_smooth_hits(hits, score)
            else:
                found[k] = forecasts.corrected_hits(hits, twin, score)
        return found

    def next_round(self, rounds: list[dict[int, Fits]], near: float, root_known: bool) -> Self:
        """Forecasts come from earlier rounds alone. Fits are spared only near a known root."""
        parts = _nearest(rounds, near)
        by_score = [_telling(parts, goal) if self.pool_rows else None for goal in self.goals]
        close = [(n, fits) for n, fits in parts if abs(math.log(n / near)) < _NEAR]
        by_twin = []
        for goal, beneath in zip(self.goals, by_score, strict=True):
            wanted = self.twinned and root_known and close
            if wanted and (forecast := _fitted(close, goal, _twin_features)):
                left = forecast.chance(list(_stacked(close, goal, _twin_features)))
                if beneath:
                    left = left - beneath.chance(list(_stacked(close, goal, _score_features)))
                by_twin.append((forecast, float(np.nan_to_num(left - np.nanmean(left)).var())))
        return replace(
            self, by_score=by_score, by_twin=by_twin if len(by_twin) == len(self.goals) else []
        )


def _nearest(rounds: list[dict[int, Fits]], near: float) -> Parts:
    """Those near it, and then the next until there are enough."""
    parts = [part for results in rounds for part in results.items() if _SCORE[0] in part[1]]
    found: Parts = []
    for n, fits in sorted(parts, key=lambda part: abs(math.log(part[0] / near))):
        enough = sum(one.size for _, one in found) >= 1.2 * forecasts.FEWEST_SAMPLES
        if abs(math.log(n / near)) < _NEAR or not enough:
            found.append((n, fits))
    return found


_Features = Callable[[int, Fits, ShareGoal], Floats]


def _stacked(parts: Parts, goal: ShareGoal, features: _Features) -> Floats:
    return np.hstack([features(n, fits, goal) for n, fits in parts])


def _fitted(parts: Parts, goal: ShareGoal, features: _Features) -> Forecast | None:
    """From the samples that the method itself was fitted to."""
    values = np.concatenate([fits[goal.quantity] for _, fits in parts])
    own = np.concatenate(
        [f[SLOW_FITTED] > 0.0 if SLOW_FITTED in f else np.ones(f.size, bool) for _, f in parts]
    )
    return forecasts.fit_forecast(_stacked(parts, goal, features)[:, own], values[own], goal.bounds)


def _telling(parts: Parts, goal: ShareGoal) -> Forecast | None:
    """By the score, unless that tells little."""
    if not (parts and (forecast := _fitted(parts, goal, _score_features))):
        return None
    chance = forecast.chance(list(_stacked(parts, goal, _score_features)))
    share, left = np.nanmean(chance), np.nanmean(chance * (1.0 - chance))
    return forecast if left < _TELLING * share * (1.0 - share) else None
