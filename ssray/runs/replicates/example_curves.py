"""The calibration curves of a few simulated studies, which show what the probability means.

So few studies taken at random could contradict the answer. They are chosen from many replicates
instead, at even quantiles, and then run again for their curves.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ssray.analysis.methods.method import Fit
from ssray.base.arrays import Flags, Floats
from ssray.base.quantity import Quantity
from ssray.kernels.sample import Sample
from ssray.measures.goals import ShareGoal
from ssray.results.batches import Batch, Request
from ssray.results.records import Examples
from ssray.runs.procedure import Procedure, Simulate
from ssray.runs.replicates.loop import DevelopmentStudies, Judge, replicate_keys
from ssray.runs.replicates.simulation import Simulation
from ssray.runs.replicates.true_scores import TrueScores

_CURVES = 20
# Further replicates to choose from: by a slow method, and the range for a cheap one.
_DEAR_POOL, _LEAST_POOL, _MOST_POOL = 28, 60, 300
_POOL_CELLS = 2_000_000  # n x predictors x replicates
_PEOPLE, _KEY = 3000, 7
_EDGES = (np.array([0, 0.1, 0.25, 0.45, 0.65, 0.8, 0.9, 0.96]) * _PEOPLE).astype(int)
_PREDICTED, _TRUE = (
    [Quantity(side, number=k) for k in range(_EDGES.size)] for side in ("predicted", "true")
)


@dataclass(eq=False)
class _BandMeans(Judge):
    """A true score, and then means of the predicted and true values, in bands of the former."""

    truth: TrueScores
    people: Floats
    seen: Floats  # with their gaps, if they have any

    def scores(self, fits: list[Fit], keys: list[int], quantities: Sequence[Quantity]) -> Floats:
        population, sizes = self.truth.populations[""], np.diff([*_EDGES, _PEOPLE])
        order = np.argsort(eta := fits[0].eta(self.seen))
        both = (
            self.truth.simulator.family.prediction(values[order], population.units)
            for values in (eta, population.truth.eta(self.people))
        )
        means = [np.add.reduceat(values, _EDGES) / sizes for values in both]
        return np.concatenate([self.truth.scores(fits, keys, quantities[:1])[0], *means])[None]


class Curves(DevelopmentStudies):
    def __init__(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self.analyses, self.seed = simulation.analyses, simulation.seed

    @property
    def predictors(self) -> int:
        return self._simulation.predictors

    @cached_property
    def _people(self) -> Floats:
        return self._simulation.population.predictors.draw(_KEY, _PEOPLE)

    @cached_property
    def _seen(self) -> Floats:
        gaps = self._simulation.gaps if self._simulation.gaps_in_use else None
        return gaps.in_use(self._people, _KEY) if gaps else self._people

    def study(self, key: int, n: int) -> tuple[Sample, Judge]:
        sample, truth = self._simulation.study(key, n)
        return sample, _BandMeans(truth, self._people, self._seen)


@dataclass(frozen=True)
class _WithCurves:
    """A request counts places among the chosen replicates."""

    chosen: Mapping[int, list[int]]  # their numbers, by n

    def run(self, simulation: Simulation, request: Request, wanted: Sequence[Quantity]) -> Batch:
        n, numbers = request.n, self.chosen[request.n][request.start : request.stop]
        keys = [replicate_keys(simulation.seed, Request(n, k, k + 1))[0] for k in numbers]
        return Curves(simulation).on_keys(n, keys, simulation.analyses, wanted)


class Pool(NamedTuple):
    """The replicates at one n that the examples are chosen from."""

    name: str
    request: Request
    values: Floats  # of the goal's quantity
    probability: float | None  # of an acceptable study, where the search has found it


def _at_even_quantiles(places: np.ndarray, count: int) -> np.ndarray:
    return places[((np.arange(count) + 0.5) * places.size / max(count, 1)).astype(int)]


def representative(values: Floats, hits: Flags, probability: float) -> np.ndarray:
    """Places at even quantiles of the hits and of the misses, with that share of hits."""
    order, count = np.argsort(values, kind="stable"), min(_CURVES, values.size)
    good, bad = order[hits[order]], order[~hits[order]]
    wanted = min(max(round(probability * count), count - bad.size), good.size)
    return np.r_[_at_even_quantiles(good, wanted), _at_even_quantiles(bad, count - wanted)]


def _further(simulation: Simulation, pool: Pool) -> Request:
    """What a pool lacks. It needs more if it has to show the probability too."""
    n, _, stop = pool.request
    if not simulation.analyses[0].method.cheap:
        return Request(n, stop, stop + min(max(_LEAST_POOL - pool.values.size, 0), _DEAR_POOL))
    affordable = 0 if pool.probability else _POOL_CELLS // (n * simulation.predictors)
    size = min(max(affordable, _LEAST_POOL), _MOST_POOL)
    return Request(n, stop, stop + max(size - pool.values.size, 0))


def _filled(simulation: Simulation, quantity: Quantity, pools: list[Pool]) -> Procedure[list[Pool]]:
    requests = [more for pool in pools if (more := _further(simulation, pool)).size]
    if not requests:
        return pools
    batches = yield Simulate("example pool", simulation, requests, [quantity], "some examples")
    new = {one.n: batch.fits[0][quantity] for one, batch in zip(requests, batches, strict=True)}
    return [pool._replace(values=np.r_[pool.values, new.get(pool.request.n, [])]) for pool in pools]


def _rounded(rows: Floats) -> list[list[float]]:
    return [[float(f"{value:.4g}") for value in row] for row in rows]


def examples(
    simulation: Simulation, goal: ShareGoal, pools: list[Pool]
) -> Procedure[list[Examples]]:
    """The first pool is at the answer."""
    pools = yield from _filled(simulation, goal.quantity, pools)
    answer, chosen, chances = pools[0], {}, {}
    for _, (n, start, _), values, known in pools:
        hits = goal.hits(values).astype(bool)
        chances[n] = known or float(hits.mean())
        if answer.probability and n < answer.request.n:  # the least n that reaches it
            chances[n] = min(chances[n], answer.probability)
        chosen[n] = (start + representative(values, hits, chances[n])).tolist()
    requests = [Request(n, 0, len(numbers)) for n, numbers in chosen.items()]
    wanted, curves = [goal.quantity, *_PREDICTED, *_TRUE], _WithCurves(chosen)
    batches = yield Simulate(
        "example curves", simulation, requests, wanted, "some examples", variation=curves
    )
    found = []
    for pool, batch in zip(pools, batches, strict=True):
        (fits,) = batch.fits
        found.append(
            Examples(
                name=pool.name,
                n=pool.request.n,
                goal=goal.event,
                acceptable=goal.hits(fits[goal.quantity])[~fits.failed].tolist(),
                predicted=_rounded(fits.of(_PREDICTED)[~fits.failed]),
                true=_rounded(fits.of(_TRUE)[~fits.failed]),
                chosen_from=pool.values.size,
                probability=chances[pool.request.n],
                without_a_curve=int(fits.failed.sum()),
            )
        )
    return found
