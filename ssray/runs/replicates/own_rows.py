"""Replicates that split the user's rows, or bootstrap them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from ssray.analysis.methods.method import Fit, Method
from ssray.base.arrays import Flags, Floats, Integers
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream, uniforms
from ssray.measures.catalogue import in_group
from ssray.measures.observed import net_benefit, observed_slope
from ssray.outcomes.outcome import Outcome
from ssray.results.batches import Batch, Request
from ssray.runs.replicates.simulation import METHOD, SAMPLE, Table, replicate_keys

if TYPE_CHECKING:
    from ssray.data.cohort import Cohort


@dataclass
class OnRows:
    outcome: Outcome
    sample: Sample
    patients: Integers | None  # by row, where a patient's rows must stay together
    groups: dict[str, Flags]
    methods: Sequence[Method]
    seed: int
    threshold: float | None = None  # with one, net benefit is measured too
    more: Callable[[Sample, Fit], Floats] | None = None  # further values of each fit

    @classmethod
    def of(
        cls, cohort: "Cohort", methods: Sequence[Method], seed: int, threshold: float | None = None
    ) -> Self:
        return cls(
            cohort.outcome, cohort.sample, cohort.patients, cohort.groups, methods, seed, threshold
        )

    @property
    def _measures(self) -> tuple[str, ...]:
        usual = self.outcome.observed
        return usual if self.threshold is None else (*usual, "net_benefit")

    @property
    def names(self) -> list[str]:
        """Of the values that `measured` gives."""
        return [in_group(name, group) for group in ("", *self.groups) for name in self._measures]

    def divide(self, key: int, n: int) -> tuple[Integers, list[Integers | None]]:
        """The rows to fit, and the sets of rows to measure the fit on. None is all of them."""
        raise NotImplementedError

    def parts(self, rows: Integers | None) -> list[Sample]:
        """Those rows, and then those of them in each subgroup."""
        among = (
            np.flatnonzero(inside) if rows is None else rows[inside[rows]]
            for inside in self.groups.values()
        )
        return [
            self.sample if rows is None else self.sample.take(rows),
            *map(self.sample.take, among),
        ]

    def beside_slope(self, rows: Sample, eta: Floats) -> list[float]:
        if rows.n < 2:
            return [np.nan] * (len(self._measures) - 1)
        values = list(self.outcome.observed_measures(rows, eta))
        if self.threshold is not None:
            risk = self.outcome.prediction(eta, rows.units)
            values.append(net_benefit(rows, risk, self.threshold))
        return values

    def measured(self, parts: list[Sample], fit: Fit) -> list[float]:
        values: list[float] = []
        for rows in parts:
            if rows.n < 2:
                values += [np.nan] * len(self._measures)
                continue
            eta = fit.eta(rows.design)
            values.append(observed_slope(rows, eta, fit.separated is not None))
            values += self.beside_slope(rows, eta)
        return values

    def run(self, request: Request, columns: Sequence[str]) -> Batch:
        table = Table(
            request.stop - request.start,
            len(self.methods),
            len(columns),
            len(self.sample.design) - 1,
        )
        for row, key in enumerate(replicate_keys(self.seed, request)):
            fitted, checked = self.divide(substream(key, SAMPLE), request.n)
            development = self.sample.take(fitted)
            parts = [part for rows in checked for part in self.parts(rows)]
            for m, method in enumerate(self.methods):
                fit = method.fit(development, substream(key, METHOD))
                if table.record(row, m, fit):
                    with table.scoring(row, m):
                        more = self.more(self.sample, fit) if self.more else ()
                        table.measures[row, m] = np.r_[self.measured(parts, fit), more]
        return table.batch()


class Splits(OnRows):
    """Develop on n rows drawn without replacement, and validate on the rest."""

    def divide(self, key: int, n: int) -> tuple[Integers, list[Integers | None]]:
        draws = uniforms(key, self.sample.n)
        if self.patients is not None:  # whole patients, as near n rows as they come
            draws = draws[self.patients]
            ends = np.cumsum(np.unique(draws, return_counts=True)[1])[:-1]
            n = int(ends[np.abs(ends - n).argmin()])
        order = np.argsort(draws)
        return order[:n], [order[n:]]


class Bootstraps(OnRows):
    """Develop on a bootstrap sample, and measure on it and then on the original rows."""

    def divide(self, key: int, n: int) -> tuple[Integers, list[Integers | None]]:
        drawn = bootstrap_rows(key, n, self.patients)
        return drawn, [drawn, None]


def bootstrap_rows(key: int, n: int, patients: Integers | None) -> Integers:
    count = n if patients is None else int(patients.max()) + 1
    drawn = (uniforms(key, count) * count).astype(np.int64)
    if patients is None:
        return drawn
    return np.repeat(np.arange(n), np.bincount(drawn, minlength=count)[patients])
