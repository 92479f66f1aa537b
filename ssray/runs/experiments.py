"""The three ways of making a replicate: simulate it, split the user's rows, or bootstrap them."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ssray.base.arrays import Floats, Integers
from ssray.fitting.method import Fit, LearnerError, Method
from ssray.kernels.codes import FITTED, LEARNER_ERROR
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream, uniforms
from ssray.measures.observed import observed_slope
from ssray.measures.scorer import Scorer
from ssray.outcomes.outcome import Outcome
from ssray.population.people import Person
from ssray.population.population import Population
from ssray.results.batches import BOOKKEEPING, Batch, Request, packed

_SAMPLE, _METHOD, _PERSON = 0, 1, 2  # a replicate's substreams


def replicate_keys(seed: int, request: Request) -> Iterator[int]:
    at_n = substream(seed, request.n)
    return (substream(at_n, number) for number in range(request.start, request.stop))


class _Table:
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


@dataclass
class Simulation:
    """Every method is fitted to the same samples, with the same stream."""

    outcome: Outcome
    population: Population
    methods: Sequence[Method]
    threshold: float
    people: dict[str, Person]
    seed: int
    _scorers: dict[bool, Scorer] = field(default_factory=dict, init=False)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_scorers": {}}  # a worker draws its own validation sample

    def new_scorer(self, linear: bool) -> Scorer:
        exact = linear and self.population.predictors.normal
        return self.outcome.scorer(self.population, self.threshold, self.people, exact)

    def _scores(self, fits: list[Fit], keys: list[int], columns: Sequence[str]) -> Floats:
        exact = fits[0].predict is None and self.population.predictors.normal
        if exact not in self._scorers:
            self._scorers[exact] = self.new_scorer(exact)
        scores = self._scorers[exact].score(fits, [substream(k, _PERSON) for k in keys], columns)
        return np.column_stack([scores[column] for column in columns])

    def run(self, request: Request, columns: Sequence[str]) -> Batch:
        keys = list(replicate_keys(self.seed, request))
        return self.on_samples(request.n, keys, self.methods, columns)

    def on_samples(
        self, n: int, keys: list[int], methods: Sequence[Method], columns: Sequence[str]
    ) -> Batch:
        table = _Table(len(keys), len(methods), len(columns), self.population.predictors.count)
        # Linear fits are small and are scored together; a forest is scored and dropped at once.
        linear: list[dict[int, Fit]] = [{} for _ in methods]
        for row, key in enumerate(keys):
            sample = self.population.draw(substream(key, _SAMPLE), n)
            for m, method in enumerate(methods):
                fit = method.fit(sample, substream(key, _METHOD))
                if not table.record(row, m, fit):
                    continue
                if method.linear:
                    linear[m][row] = fit
                else:
                    with table.scoring(row, m):
                        table.measures[row, m] = self._scores([fit], [key], columns)[0]
        for m, fits in enumerate(linear):
            if fits:
                scores = self._scores(list(fits.values()), [keys[row] for row in fits], columns)
                table.measures[list(fits), m] = scores
        return table.batch()


def measured_on(rows: Sample, fit: Fit, outcome: Outcome) -> tuple[float, ...]:
    eta = fit.eta(rows.design)
    return observed_slope(rows, eta, fit.separated is not None), *outcome.observed_measures(
        rows, eta
    )


@dataclass
class _OnRows:
    outcome: Outcome
    sample: Sample
    methods: Sequence[Method]
    seed: int
    patients: Integers | None = None  # by row, where a patient's rows must stay together
    more: Callable[[Sample, Fit], Floats] | None = None  # further values of each fit

    def divide(self, key: int, n: int) -> tuple[Sample, list[Sample]]:
        """The rows to fit, and the sets of rows to measure the fit on."""
        raise NotImplementedError

    def run(self, request: Request, columns: Sequence[str]) -> Batch:
        table = _Table(
            request.stop - request.start,
            len(self.methods),
            len(columns),
            len(self.sample.design) - 1,
        )
        for row, key in enumerate(replicate_keys(self.seed, request)):
            development, validations = self.divide(substream(key, _SAMPLE), request.n)
            for m, method in enumerate(self.methods):
                fit = method.fit(development, substream(key, _METHOD))
                if table.record(row, m, fit):
                    with table.scoring(row, m):
                        scores = [measured_on(rows, fit, self.outcome) for rows in validations]
                        more = self.more(self.sample, fit) if self.more else ()
                        table.measures[row, m] = np.concatenate([*scores, more])
        return table.batch()


class Splits(_OnRows):
    """Develop on n rows drawn without replacement, and validate on the rest."""

    def divide(self, key: int, n: int) -> tuple[Sample, list[Sample]]:
        draws = uniforms(key, self.sample.n)
        if self.patients is not None:  # whole patients, as near n rows as they come
            draws = draws[self.patients]
            ends = np.cumsum(np.unique(draws, return_counts=True)[1])[:-1]
            n = int(ends[np.abs(ends - n).argmin()])
        order = np.argsort(draws)
        return self.sample.take(order[:n]), [self.sample.take(order[n:])]


class Bootstraps(_OnRows):
    """Develop on a bootstrap sample, and measure on it and then on the original rows."""

    def divide(self, key: int, n: int) -> tuple[Sample, list[Sample]]:
        count = n if self.patients is None else int(self.patients.max()) + 1
        drawn = (uniforms(key, count) * count).astype(np.int64)
        if self.patients is not None:
            drawn = np.repeat(np.arange(n), np.bincount(drawn, minlength=count)[self.patients])
        resampled = self.sample.take(drawn)
        return resampled, [resampled, self.sample]
