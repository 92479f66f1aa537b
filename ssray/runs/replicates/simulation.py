"""A simulated replicate, and the batch that any replicate is recorded in."""

import contextlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from ssray.analysis.methods.method import Fit, LearnerError, Method
from ssray.base.arrays import Floats
from ssray.kernels.codes import FITTED, LEARNER_ERROR
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream
from ssray.measures.catalogue import measure_of
from ssray.outcomes.outcome import Outcome
from ssray.population.people import Person
from ssray.population.population import Population
from ssray.results.batches import BOOKKEEPING, Batch, Request, packed
from ssray.runs.replicates.true_scores import Scoring

SAMPLE, METHOD, _PERSON, INCLUDED, _TRUTH = range(5)  # a replicate's substreams


def replicate_keys(seed: int, request: Request) -> Iterator[int]:
    at_n = substream(seed, request.n)
    return (substream(at_n, number) for number in range(request.start, request.stop))


class Table:
    """A batch being filled in."""

    def __init__(self, rows: int, methods: int, columns: int, predictors: int) -> None:
        edge, unmarked = len(BOOKKEEPING) + columns, packed(np.zeros(predictors, bool))
        self.values = np.full((rows, methods, edge + 2 * unmarked.size), np.nan)
        self.measures = self.values[:, :, len(BOOKKEEPING) : edge]
        self.values[:, :, edge:] = 0.0
        self._separated, self._dropped = np.split(self.values[:, :, edge:], 2, axis=2)
        self.note = ""

    def record(self, row: int, method: int, fit: Fit) -> bool:
        """True if there is a model to score."""
        self.values[row, method, : len(BOOKKEEPING)] = fit.failure, fit.tuning, fit.at_grid_end
        if fit.separated is not None:
            self._separated[row, method] = packed(fit.separated)
        if fit.coefficients is not None and not fit.coefficients[1:].all():
            self._dropped[row, method] = packed(fit.coefficients[1:] == 0.0)
        self.note = self.note or fit.note
        return fit.failure == FITTED

    @contextlib.contextmanager
    def scoring(self, row: int, method: int) -> Iterator[None]:
        try:
            yield
        except LearnerError as error:
            self.record(row, method, Fit(LEARNER_ERROR, note=str(error)))

    def batch(self) -> Batch:
        return Batch(self.values, self.note)


class Simulating(Protocol):
    @property
    def methods(self) -> Sequence[Method]: ...

    @property
    def seed(self) -> int: ...

    def run(self, request: Request, columns: Sequence[str]) -> Batch: ...

    def on_samples(
        self, n: int, keys: list[int], methods: Sequence[Method], columns: Sequence[str]
    ) -> Batch: ...


@dataclass
class Simulation:
    """Every method is fitted to the same samples, with the same stream."""

    outcome: Outcome
    populations: Mapping[str, Population]  # by subgroup; everyone's name is empty
    methods: Sequence[Method]
    threshold: float
    people: dict[str, Person]
    seed: int
    truths: Sequence[Mapping[str, Population]] = ()  # for an unsure guess: a replicate draws one
    relative: Collection[str] = ()  # measures that are moved by their own truth's optimum

    def __getstate__(self) -> dict[str, Any]:
        return {one.name: getattr(self, one.name) for one in fields(self)}

    @property
    def population(self) -> Population:
        return self.populations[""]

    def new_scoring(self) -> Scoring:
        return Scoring(self.outcome, self.populations, self.threshold, self.people)

    @cached_property
    def _scorings(self) -> list[Scoring]:
        guessed = self.new_scoring()
        return [guessed.for_truth(truth, k) for k, truth in enumerate(self.truths)] or [guessed]

    @cached_property
    def _shifts(self) -> dict[tuple[int, str], float]:
        return {}

    def scores(
        self, truth: int, fits: list[Fit], keys: list[int], columns: Sequence[str]
    ) -> Floats:
        scoring = self._scorings[truth]
        scores = scoring.scores(fits, [substream(key, _PERSON) for key in keys], columns)
        for k, column in enumerate(columns if self.relative else ()):
            if scoring.like and measure_of(column) in self.relative:
                if (truth, column) not in self._shifts:
                    guessed, own = (
                        one.optimal([column])[column] for one in (scoring.like[0], scoring)
                    )
                    self._shifts[truth, column] = guessed - own
                scores[:, k] += self._shifts[truth, column]
        return scores

    def run(self, request: Request, columns: Sequence[str]) -> Batch:
        keys = list(replicate_keys(self.seed, request))
        return self.on_samples(request.n, keys, self.methods, columns)

    def draw(self, key: int, n: int) -> tuple[int, Sample]:
        """Which truth, and a sample from it."""
        truth = substream(key, _TRUTH) % len(self.truths) if self.truths else 0
        return truth, self._scorings[truth].populations[""].draw(substream(key, SAMPLE), n)

    def on_samples(
        self, n: int, keys: list[int], methods: Sequence[Method], columns: Sequence[str]
    ) -> Batch:
        table = Table(len(keys), len(methods), len(columns), self.population.predictors.count)
        # Linear fits are small and are scored together; a forest is scored and dropped at once.
        linear: dict[tuple[int, int], dict[int, Fit]] = defaultdict(dict)
        for row, key in enumerate(keys):
            truth, sample = self.draw(key, n)
            for m, method in enumerate(methods):
                fit = method.fit(sample, substream(key, METHOD))
                if not table.record(row, m, fit):
                    continue
                if method.linear:
                    linear[truth, m][row] = fit
                else:
                    with table.scoring(row, m):
                        table.measures[row, m] = self.scores(truth, [fit], [key], columns)[0]
        for (truth, m), fits in linear.items():
            scores = self.scores(truth, list(fits.values()), [keys[row] for row in fits], columns)
            table.measures[list(fits), m] = scores
        return table.batch()
