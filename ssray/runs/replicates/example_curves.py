"""The calibration curves of a few simulated studies, which show what PrAP means."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssray.kernels.streams import substream
from ssray.measures.goals import ShareGoal
from ssray.results.batches import Batch, Request
from ssray.results.records import Examples
from ssray.runs import summaries
from ssray.runs.procedure import Procedure, Simulate
from ssray.runs.replicates.simulation import METHOD, Simulation, Table, replicate_keys

_STUDIES, _LEARNERS_STUDIES = 40, 24
_PEOPLE, _KEY = 6000, 7
_EDGES = (np.array([0, 0.1, 0.25, 0.45, 0.65, 0.8, 0.9, 0.96]) * _PEOPLE).astype(int)
_CURVE = [f"{side}_{k}" for side in ("predicted", "true") for k in range(_EDGES.size)]


@dataclass
class Curves:
    """Means of the predicted and the true value, in bands of the predicted one."""

    simulation: Simulation

    def run(self, request: Request, columns: Sequence[str]) -> Batch:
        simulation, sizes = self.simulation, np.diff([*_EDGES, _PEOPLE])
        (method,), population = simulation.methods, simulation.population
        people = population.predictors.draw(_KEY, _PEOPLE)
        table = Table(request.stop - request.start, 1, len(columns), len(people) - 1)
        for row, key in enumerate(replicate_keys(simulation.seed, request)):
            truth, sample = simulation.draw(key, request.n)
            if table.record(row, 0, fit := method.fit(sample, substream(key, METHOD))):
                with table.scoring(row, 0):
                    own = simulation.truths[truth][""] if simulation.truths else population
                    order = np.argsort(eta := fit.eta(people))
                    both = (
                        simulation.outcome.prediction(v[order], own.units)
                        for v in (eta, own.true_eta(people))
                    )
                    means = [np.add.reduceat(values, _EDGES) / sizes for values in both]
                    score = simulation.scores(truth, [fit], [key], columns[:1])[0]
                    table.measures[row, 0] = np.concatenate([score, *means])
        return table.batch()

    def __copy__(self) -> "Curves":
        return Curves(copy.copy(self.simulation))


def examples(
    simulation: Simulation, goal: ShareGoal, sizes: dict[str, int]
) -> Procedure[list[Examples]]:
    """A fit that failed has no curve."""
    count = _STUDIES if simulation.methods[0].linear else _LEARNERS_STUDIES
    requests = [Request(n, 0, count) for n in dict.fromkeys(sizes.values())]
    names = [goal.column, *_CURVE]
    batches = yield Simulate("examples", Curves(simulation), requests, names, "some examples")
    found = []
    for name, request, batch in zip(sizes, requests, batches, strict=False):
        columns = summaries.columns_of(batch, 0, names)
        fitted = columns["failure"] == 0
        rows = np.column_stack([columns[key] for key in _CURVE])[fitted]
        rounded = [[float(f"{value:.4g}") for value in row] for row in rows]
        found.append(
            Examples(
                name=name,
                n=request.n,
                goal=goal.statistic[3:-1],
                acceptable=goal.hits(columns[goal.column])[fitted].tolist(),
                predicted=[row[: _EDGES.size] for row in rounded],
                true=[row[_EDGES.size :] for row in rounded],
            )
        )
    return found
