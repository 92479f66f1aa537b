"""Losing values and outcomes from a sample."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logit

from ssray.base.arrays import Flags, Floats
from ssray.base.errors import InputError
from ssray.kernels.gaps import blank
from ssray.kernels.likelihood import logistic_shift
from ssray.kernels.sample import Sample
from ssray.kernels.streams import uniforms
from ssray.observation.missing import Missing
from ssray.population.population import Population

_KEY, _ROWS, _CELLS = 400, 200_000, 4_000_000


@dataclass(frozen=True)
class LostOutcomes:
    share: float

    def seen(self, sample: Sample, key: int) -> Sample:
        return sample.take(np.flatnonzero(uniforms(key, sample.n) >= self.share))


class Gaps(ABC):
    """In the predictors."""

    ignorable = True  # whether complete cases and multiple imputation still tend to the truth

    @abstractmethod
    def blank(self, design: Floats, y: Floats | None, key: int) -> None: ...

    def seen(self, sample: Sample, key: int) -> Sample:
        self.blank(sample.design, sample.y, key)
        sample.has_gaps = True
        return sample

    def in_use(self, design: Floats, key: int) -> Floats:
        """A copy, for people whose outcome is yet to come."""
        design = design.copy()
        self.blank(design, None, key)
        return design


class StatedGaps(Gaps):
    """Each value goes missing on its own, with a logistic chance."""

    def __init__(self, missing: Missing, population: Population) -> None:
        self._depends_on, self._strength = missing.depends_on, math.log(missing.odds_ratio)
        self.ignorable = missing.depends_on in ("nothing", "predictors")
        terms, variables = population.units.terms(), population.units.variables
        shares = np.array(missing.shares([min(variables[term.start - 1]) for term in terms]))
        self._terms = np.array([(term.start, term.stop) for term in terms])[shares > 0.0]
        self._complete = [
            row for term, share in zip(terms, shares, strict=True) if not share for row in term
        ]
        if missing.depends_on == "predictors" and not self._complete:
            raise InputError(
                "missing.depends_on=predictors needs a predictor with no gaps: give missing.share "
                "for only some of them.",
                key="missing.depends_on",
            )
        drivers = np.zeros((1, 1))
        if missing.depends_on != "nothing":
            people = population.draw(_KEY, min(_ROWS, _CELLS // len(variables)))
            drivers = self._drivers(people.design, people.y)
            if missing.depends_on != "outcome" or people.numeric:
                self._strength = self._strength / drivers.std(axis=1, keepdims=True)
        self._levels = self._solved(drivers * self._strength, shares[shares > 0.0], missing.rows)

    def _drivers(self, design: Floats, y: Floats | None) -> Floats:
        """A row for each term with gaps, or one for them all."""
        if self._depends_on == "value":
            return np.array([design[first:stop].sum(axis=0) for first, stop in self._terms])
        if self._depends_on == "predictors":
            return design[self._complete].sum(axis=0, keepdims=True)
        return y[None] if self._depends_on == "outcome" and y is not None else design[:1] * 0.0

    @staticmethod
    def _solved(drivers: Floats, shares: Floats, rows: float | None) -> Floats:
        """The log odds at which each term, or each person, has the stated share of gaps."""
        each, ones = (
            np.broadcast_to(drivers, (shares.size, drivers.shape[1])),
            np.ones(drivers.shape[1]),
        )
        if not rows:
            pairs = zip(each, shares, strict=True)
            return np.array(
                [logistic_shift(one.copy(), ones, share * ones.size) for one, share in pairs]
            )

        def excess(level: float) -> float:
            return float(1.0 - expit(-level - each).prod(axis=0).mean() - rows)

        return np.full(
            shares.size, brentq(excess, logit(rows) - 60.0, logit(rows) + 60.0, xtol=1e-6)
        )

    def blank(self, design: Floats, y: Floats | None, key: int) -> None:
        blank(key, design, self._terms, self._levels, self._drivers(design, y) * self._strength)


class OwnGaps(Gaps):
    """A person drawn from a file gets the gaps of a row with the same completed values."""

    def __init__(self, design: Floats, gaps: Flags) -> None:
        self._mixing = uniforms(_KEY, len(design))
        marks = (self._mixing @ design).round(9)
        self._gaps = gaps[:, np.argsort(marks, kind="stable")]
        distinct, self._counts = np.unique(marks, return_counts=True)
        self._edges, self._firsts = (
            0.5 * (distinct[1:] + distinct[:-1]),
            self._counts.cumsum() - self._counts,
        )

    def blank(self, design: Floats, y: Floats | None, key: int) -> None:
        kinds = np.searchsorted(self._edges, self._mixing @ design)
        among = (uniforms(key, kinds.size) * self._counts[kinds]).astype(np.int64)
        design[self._gaps[:, self._firsts[kinds] + among]] = np.nan
