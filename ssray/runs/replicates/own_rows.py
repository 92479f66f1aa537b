"""Replicates that split the user's rows, or bootstrap them."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ssray.analysis.analysis import Analysis
from ssray.analysis.methods.method import Fit
from ssray.base.arrays import Flags, Floats, Integers
from ssray.base.quantity import Quantity
from ssray.families import family_of
from ssray.families.family import EventFamily
from ssray.kernels.newton import calibration_slope
from ssray.kernels.sample import Sample
from ssray.kernels.separation import slope_as_r
from ssray.kernels.streams import substream, uniforms
from ssray.runs.replicates.loop import SAMPLE, DevelopmentStudies, Judge

if TYPE_CHECKING:
    from ssray.data.cohort import Cohort


def observed_slope(sample: Sample, eta: Floats, separated: bool) -> float:
    if separated:  # the fit may separate these rows too
        return slope_as_r(sample.response, eta)
    return calibration_slope(sample.response, np.ones(sample.n), eta)


@dataclass
class OwnRows:
    """The user's rows, and what is measured on them."""

    sample: Sample
    patients: Integers | None  # by row, where a patient's rows must stay together
    groups: dict[str, Flags]
    threshold: float | None = None  # with one, net benefit is measured too

    @classmethod
    def of(cls, cohort: "Cohort", threshold: float | None = None) -> "OwnRows":
        return cls(cohort.as_seen, cohort.patients, cohort.groups, threshold)

    @property
    def _measures(self) -> tuple[str, ...]:
        usual = family_of(self.sample).observed
        return usual if self.threshold is None else (*usual, "net_benefit")

    @property
    def quantities(self) -> list[Quantity]:
        """Those that `measured` gives."""
        return [Quantity(name, group) for group in ("", *self.groups) for name in self._measures]

    def parts(self, rows: Integers | None) -> list[Sample]:
        """Those rows, and then those of them in each subgroup. None is all the rows."""
        among = (
            np.flatnonzero(inside) if rows is None else rows[inside[rows]]
            for inside in self.groups.values()
        )
        return [
            self.sample if rows is None else self.sample.take(rows),
            *map(self.sample.take, among),
        ]

    def beside_slope(self, part: Sample, eta: Floats) -> list[float]:
        if part.n < 2:
            return [np.nan] * (len(self._measures) - 1)
        family = family_of(part)
        values = list(family.observed_measures(part, eta))
        if self.threshold is not None:
            assert isinstance(family, EventFamily)
            values.append(family.net_benefit(part, eta, self.threshold))
        return values

    def measured(self, parts: list[Sample], fit: Fit) -> list[float]:
        values: list[float] = []
        for part in parts:
            if part.n < 2:
                values += [np.nan] * len(self._measures)
                continue
            eta = fit.eta(part.design)
            values.append(observed_slope(part, eta, fit.separated is not None))
            values += self.beside_slope(part, eta)
        return values

    def bootstrap(self, key: int) -> Integers:
        n, patients = self.sample.n, self.patients
        count = n if patients is None else int(patients.max()) + 1
        drawn = (uniforms(key, count) * count).astype(np.int64)
        if patients is None:
            return drawn
        return np.repeat(np.arange(n), np.bincount(drawn, minlength=count)[patients])


Further = Callable[[Sample, Fit], Floats]  # more values of a fit, on all the rows


@dataclass(eq=False)
class _ObservedScores(Judge):
    rows: OwnRows
    parts: list[Sample]
    further: Further | None

    def scores(self, fits: list[Fit], keys: list[int], quantities: Sequence[Quantity]) -> Floats:
        (fit,) = fits
        further = self.further(self.rows.sample, fit) if self.further else ()
        return np.r_[self.rows.measured(self.parts, fit), further][None]


@dataclass
class Resamples(DevelopmentStudies):
    rows: OwnRows
    analyses: Sequence[Analysis]
    seed: int
    further: Further | None = None

    @property
    def predictors(self) -> int:
        return len(self.rows.sample.design) - 1

    @abstractmethod
    def divide(self, key: int, n: int) -> tuple[Integers, list[Integers | None]]:
        """The rows to fit, and the sets of rows to measure the fit on."""

    def study(self, key: int, n: int) -> tuple[Sample, Judge]:
        fitted, checked = self.divide(substream(key, SAMPLE), n)
        parts = [part for rows in checked for part in self.rows.parts(rows)]
        return self.rows.sample.take(fitted), _ObservedScores(self.rows, parts, self.further)


class Splits(Resamples):
    """Develop on n rows drawn without replacement, and validate on the rest."""

    def divide(self, key: int, n: int) -> tuple[Integers, list[Integers | None]]:
        draws = uniforms(key, self.rows.sample.n)
        if self.rows.patients is not None:  # whole patients, as near n rows as they come
            draws = draws[self.rows.patients]
            ends = np.cumsum(np.unique(draws, return_counts=True)[1])[:-1]
            n = int(ends[np.abs(ends - n).argmin()])
        order = np.argsort(draws)
        return order[:n], [order[n:]]


class Bootstraps(Resamples):
    """Develop on a bootstrap sample, and measure on it and then on the original rows."""

    def divide(self, key: int, n: int) -> tuple[Integers, list[Integers | None]]:
        drawn = self.rows.bootstrap(key)
        return drawn, [drawn, None]
