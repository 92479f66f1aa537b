"""A development sample, in the layout that the kernels read."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ssray.base.arrays import Floats, Integers
from ssray.kernels import cox, draws, ordinal
from ssray.kernels.codes import COX, GAUSSIAN, ORDINAL, PROFILED
from ssray.kernels.likelihood import Response, logistic_shift, null_intercept, plain_response
from ssray.kernels.linalg import combine

_SURE = 30.0  # the log odds of a side of the split that holds everyone


@cache
def numbered(count: int) -> tuple[frozenset[str], ...]:
    return tuple(frozenset([f"x{k + 1}"]) for k in range(count))


@lru_cache(maxsize=64)
def _terms(variables: tuple[frozenset[str], ...]) -> list[range]:
    sizes = [len(list(same)) for _, same in itertools.groupby(variables)]
    return [range(*ends) for ends in itertools.pairwise(itertools.accumulate(sizes, initial=1))]


class Units(NamedTuple):
    """How to get back from standardised columns, which keep the fits well conditioned."""

    centre: Floats
    scale: Floats
    y_centre: float = 0.0
    y_scale: float = 1.0
    groups: tuple[frozenset[str], ...] = ()  # by predictor: its term's variables, from a file
    protected: tuple[bool, ...] = ()  # by predictor: never to be shrunk or dropped

    @property
    def variables(self) -> tuple[frozenset[str], ...]:
        """By predictor. Those that are not from a file are called x1, x2 and so on."""
        return self.groups or numbered(self.centre.size)

    def terms(self) -> list[range]:
        """The rows of a design that belong together, as a category's do."""
        return _terms(self.variables)

    def of(self, predictors: Integers) -> "Units":
        """For those alone, counted from 0."""
        return self._replace(
            centre=self.centre[predictors],
            scale=self.scale[predictors],
            groups=tuple(self.variables[k] for k in predictors),
            protected=tuple(self.protected[k] for k in predictors) if self.protected else (),
        )

    def natural(self, design: Floats) -> Floats:
        """Rows by predictors. Rounded, so that an indicator is again exactly 0 or 1."""
        digits = 10.0 ** (12 - np.floor(np.log10(self.scale + np.abs(self.centre))))
        return np.rint((design[1:].T * self.scale + self.centre) * digits) / digits

    def standardised(self, rows: Floats) -> Floats:
        design = np.ones((self.centre.size + 1, len(rows)))
        for j in range(self.centre.size):
            design[j + 1] = (rows[:, j] - self.centre[j]) / self.scale[j]
        return design


OWN_UNITS = Units(np.empty(0), np.empty(0))  # for a linear predictor that was never standardised


def units_of(rows: Floats) -> Units:
    constant = rows.min(axis=0) == rows.max(axis=0)
    spread = np.array([column.std() for column in rows.T])
    return Units(np.where(constant, rows[0], rows.mean(axis=0)), np.where(constant, 1.0, spread))


@dataclass(slots=True)
class Sample:
    design: Floats  # ones, then one standardised predictor a row
    response: Response
    units: Units
    time: Floats | None = None  # survival only, falling
    horizon: float = 1.0  # survival only: the time at which risk is predicted
    has_gaps: bool = False  # whether the design may hold NaN
    weights: Floats | None = None  # for the methods that take any
    unseen: Floats | None = None  # in a simulation, what the population drew beside y

    @property
    def family(self) -> int:
        return self.response[0]

    @property
    def y(self) -> Floats:
        return self.response[1]

    @property
    def competing(self) -> Floats | None:
        """1 for those with a competing event, where there can be any."""
        return None if self.response[3] is None else 1.0 * (self.response[3][0] > 0.0)

    @property
    def grades(self) -> Floats | None:
        """Of an ordered outcome, from 0. Then y says who is above its most even split."""
        grades: Floats | None = self.response[4]
        return grades

    @property
    def ended(self) -> Floats:
        """1 for an event of either kind, and 0 for censoring."""
        return self.y if (competing := self.competing) is None else self.y + competing

    @property
    def n(self) -> int:
        return self.design.shape[1]

    @property
    def numeric(self) -> bool:
        """The outcome is a measurement, and not an event."""
        return self.family == GAUSSIAN

    @property
    def varies(self) -> bool:
        """Whether its outcomes leave anything to fit."""
        return not np.isnan(null_intercept(self.response, np.ones(self.n)))

    def with_new_intercept(self, coefficients: Floats) -> Floats:
        """Keep the slopes, and fit the intercept or the baseline hazard."""
        eta, refitted = np.empty(self.n), coefficients.copy()
        combine(self.design, coefficients, eta)
        if self.time is not None:
            first_row = int(np.count_nonzero(self.time > self.horizon))
            refitted[0] += cox.log_baseline(*self.response[2:4], eta, first_row)
        elif (grades := self.grades) is not None:
            split = int(grades[self.y > 0.0].min(initial=grades.max() + 1.0))
            cut = ordinal.best_cuts(grades, np.ones(self.n), eta)[split]
            refitted[0] += np.clip(cut, -_SURE, _SURE) if abs(cut) == ordinal.BEYOND else cut
        elif self.numeric:
            refitted[0] += (self.y - eta).mean()
        else:
            refitted[0] += logistic_shift(eta, np.ones(self.n), self.y.sum())
        return refitted

    def level_for(self, eta: Floats) -> float:
        """What to add to a linear predictor, so that it is right on average in these rows."""
        predicted = replace(self, design=np.array([np.ones(self.n), eta]))
        return float(predicted.with_new_intercept(np.array([0.0, 1.0]))[0])

    def with_baseline(self, coefficients: Floats) -> Floats:
        """Some families leave the level of the risk open; other fits are already complete."""
        return self.with_new_intercept(coefficients) if self.family in PROFILED else coefficients

    def take(self, rows: Integers) -> "Sample":
        if self.time is None:
            grades = None if self.grades is None else self.grades[rows]
            design, response = draws.take_rows(self.design, rows), (self.family, self.y[rows])
            return Sample(
                design, (*response, None, None, grades), self.units, has_gaps=self.has_gaps
            )
        rows = np.sort(rows)  # keeps the order of times
        part = survival_sample(
            self.design, self.time, self.y, self.units, self.horizon, rows, self.competing
        )
        part.has_gaps = self.has_gaps
        return part

    def complete_rows(self) -> "Sample":
        complete = self.take(np.flatnonzero(~np.isnan(self.design.sum(axis=0))))
        complete.has_gaps = False
        return complete

    def with_predictors(self, predictors: Integers) -> "Sample":
        """Those alone, counted from 0."""
        design = self.design[np.concatenate([[0], predictors + 1])]
        return replace(self, design=design, units=self.units.of(predictors))


def plain_sample(family: int, design: Floats, y: Floats, units: Units) -> Sample:
    return Sample(design, plain_response(family, y), units)


def graded_sample(design: Floats, y: Floats, grades: Floats, units: Units) -> Sample:
    return Sample(design, (ORDINAL, y, None, None, grades), units)


def survival_sample(
    design: Floats,
    time: Floats,
    event: Floats,
    units: Units,
    horizon: float,
    order: Integers,
    competing: Floats | None = None,
) -> Sample:
    """`order` puts the longest times first, and the censored first among equal times."""
    time, event = time[order], event[order]
    carried = None if competing is None else cox.carried_weights(time, event, competing[order])
    response = (COX, event, cox.tie_ranges(time, event), carried, None)
    return Sample(draws.take_rows(design, order), response, units, time, horizon)


@contextlib.contextmanager
def _unbroken_sums() -> Iterator[None]:
    """NumPy before 2.3 adds in blocks, and other last digits make a file look like other data."""
    before = np.setbufsize(10_000_000)  # the most that it takes
    try:
        yield
    finally:
        np.setbufsize(before)


@_unbroken_sums()
def observed_sample(
    family: int,
    rows: Floats,
    y: Floats,
    time: Floats | None = None,
    horizon: float = 1.0,
    competing: Floats | None = None,
    grades: Floats | None = None,
) -> Sample:
    """From data in their own units."""
    units = units_of(rows)
    design, y = units.standardised(rows), np.array(y, dtype=float)
    if time is not None:
        return survival_sample(design, time, y, units, horizon, np.lexsort((y, -time)), competing)
    if grades is not None:
        return graded_sample(design, y, np.array(grades, dtype=float), units)
    if family == GAUSSIAN and y.min() < y.max():
        units = units._replace(y_centre=float(y.mean()), y_scale=float(y.std()))
        y = (y - units.y_centre) / units.y_scale
    return plain_sample(family, design, y, units)


def still_followed(time: Floats, event: Floats) -> tuple[Floats, Floats]:
    """The distinct times, and the Kaplan-Meier chance of not being censored by each."""
    times, place, counts = np.unique(time, return_inverse=True, return_counts=True)
    events = np.bincount(place, event)
    exposed = counts[::-1].cumsum()[::-1] - events
    return times, np.cumprod(1.0 - (counts - events) / np.maximum(exposed, 1.0))
