"""The calibration curves of a few simulated studies, which show what PrAP means."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssray.analysis.methods.method import Fit
from ssray.base.arrays import Floats
from ssray.base.quantity import Quantity
from ssray.kernels.sample import Sample
from ssray.measures.goals import ShareGoal
from ssray.results.batches import Batch, Request
from ssray.results.records import Examples
from ssray.runs.procedure import Procedure, Simulate
from ssray.runs.replicates.loop import DevelopmentStudies, Judge
from ssray.runs.replicates.simulation import Simulation
from ssray.runs.replicates.true_scores import TrueScores

_STUDIES, _DEAR_STUDIES = 40, 24
_PEOPLE, _KEY = 6000, 7
_EDGES = (np.array([0, 0.1, 0.25, 0.45, 0.65, 0.8, 0.9, 0.96]) * _PEOPLE).astype(int)
_PREDICTED, _TRUE = (
    [Quantity(side, number=k) for k in range(_EDGES.size)] for side in ("predicted", "true")
)


@dataclass(eq=False)
class _BandMeans(Judge):
    """A true score, and then means of the predicted and true values, in bands of the former."""

    truth: TrueScores
    people: Floats

    def scores(self, fits: list[Fit], keys: list[int], quantities: Sequence[Quantity]) -> Floats:
        population, sizes = self.truth.populations[""], np.diff([*_EDGES, _PEOPLE])
        order = np.argsort(eta := fits[0].eta(self.people))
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

    def study(self, key: int, n: int) -> tuple[Sample, Judge]:
        sample, truth = self._simulation.study(key, n)
        return sample, _BandMeans(truth, self._people)


class _WithCurves:
    def run(self, simulation: Simulation, request: Request, wanted: Sequence[Quantity]) -> Batch:
        return Curves(simulation).run(request, wanted)


def _rounded(rows: Floats) -> list[list[float]]:
    return [[float(f"{value:.4g}") for value in row] for row in rows]


def examples(
    simulation: Simulation, goal: ShareGoal, sizes: dict[str, int]
) -> Procedure[list[Examples]]:
    """A fit that failed has no curve."""
    count = _STUDIES if simulation.analyses[0].method.cheap else _DEAR_STUDIES
    requests = [Request(n, 0, count) for n in dict.fromkeys(sizes.values())]
    wanted = [goal.quantity, *_PREDICTED, *_TRUE]
    batches = yield Simulate(
        "examples", simulation, requests, wanted, "some examples", variation=_WithCurves()
    )
    found = []
    for name, request, batch in zip(sizes, requests, batches, strict=False):
        (fits,) = batch.fits
        found.append(
            Examples(
                name=name,
                n=request.n,
                goal=goal.event,
                acceptable=goal.hits(fits[goal.quantity])[~fits.failed].tolist(),
                predicted=_rounded(fits.of(_PREDICTED)[~fits.failed]),
                true=_rounded(fits.of(_TRUE)[~fits.failed]),
            )
        )
    return found
