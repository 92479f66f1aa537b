"""Scores on weighted rows, for any predictors and any learner.

A model is scored on one block of them, which its replicate picks, so that a block's small error
averages out over replicates. A learner's block grows with its sample; the user's own gets all rows.
"""

from collections.abc import Collection, Sequence
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from ssray.analysis.methods.method import Fit
from ssray.base.arrays import Floats, Integers
from ssray.kernels.concordance import weighted_concordance
from ssray.kernels.row_measures import (
    limiting_cox_slope,
    limiting_logistic_slope,
    limiting_ordinal_slope,
    risk_sums,
)
from ssray.kernels.streams import uniforms
from ssray.measures.scorer import Blanked, Scorer, Scores, continuous_measures, risk_scores
from ssray.population.people import Person
from ssray.population.population import Population, RiskPopulation
from ssray.population.scoring_rows import ScoringRows, WeightedRows, scoring_rows

_CELLS = 2_500_000
_NEIGHBOURS = 0.005  # the share of the population that counts as having a person's true risk
_FEWEST_NEIGHBOURS = 10
_FILE_REACH = 0.1  # in SDs of eta; with fewer of a file's rows, one odd row would decide a tail
# The true model is best in these, so a block can give the loss from it better than the value.
_AGAINST_THE_TRUTH = ("c_statistic", "brier", "net_benefit")
_ROWS_A_PATIENT = 2.0  # the block's error then adds up to a tenth to a learner's variance

Block = tuple[int, int] | None  # its number, out of how many; None is all the rows


class MeanRows:
    """Some rows, and what scoring on them needs. A subclass for each way of scoring."""

    def __init__(self, population: Any, rows: WeightedRows, threshold: float) -> None:
        self.population, self.rows, self._threshold = population, rows, threshold

    @staticmethod
    def most(population: Any) -> int:
        return _CELLS

    def known(self) -> dict[str, float]:
        """The true model's scores that need no rows."""
        return {}

    def measures(self, eta: Floats, wanted: set[str]) -> dict[str, Any]:
        _, weights, truth = self.rows
        error, centred = eta - truth, eta - weights @ eta
        slope = weights @ (centred * truth) / (weights @ centred**2) if np.ptp(eta) else np.nan
        errors = weights @ error, weights @ error**2, weights @ np.abs(error)
        return {"slope": slope, **continuous_measures(self.population, *errors)}


class RiskRows(MeanRows):
    def __init__(self, population: RiskPopulation, rows: WeightedRows, threshold: float) -> None:
        super().__init__(population, rows, threshold)
        self._truth = population.model.risk(rows.eta)
        self._cut = float(population.model.link(np.array(threshold)))
        self._mean_risk = float(rows.weights @ self._truth)

    def known(self) -> dict[str, float]:
        return {name: getattr(self.population, name) for name in ("c_statistic", "mean_risk")}

    @cached_property
    def _pairs(self) -> list[Floats]:
        sides = self.population.model.cases_and_controls(self.rows.eta)
        return [np.ascontiguousarray((side * self.rows.weights).T) for side in sides]

    def _slope(self, eta: Floats) -> float:
        return limiting_logistic_slope(eta, self.rows.weights, self._truth)

    def measures(self, eta: Floats, wanted: set[str]) -> dict[str, Any]:
        scores: dict[str, Any] = {"slope": self._slope(eta)} if "slope" in wanted else {}
        if "c_statistic" in wanted:
            scores["c_statistic"] = weighted_concordance(eta, np.argsort(eta), *self._pairs)
        if len(wanted) > len(scores):
            sums = risk_sums(self.population.family, eta, self.rows.weights, self._truth, self._cut)
            scores |= risk_scores(sums, self._mean_risk, self._threshold)
        return scores


class HazardRows(RiskRows):
    @staticmethod
    def most(population: Any) -> int:
        """Each has a value at every time of a grid."""
        grid = population.model.time_grid(population.mu + 5.0 * population.sigma)
        return int(_CELLS // grid.log_times.size)

    @cached_property
    def _risk_sets(self) -> tuple[Floats, Floats, Floats]:
        weights = self.rows.weights
        grid, density, survival = self.population.model.over_time(self.rows.eta)
        return weights * (grid.one @ density), grid.one * (density @ weights), survival * weights

    def _slope(self, eta: Floats) -> float:
        return limiting_cox_slope(eta, *self._risk_sets)


class OrdinalRows(RiskRows):
    @staticmethod
    def most(population: Any) -> int:
        return _CELLS // len(population.model.offsets)

    @cached_property
    def _masses(self) -> Floats:
        return np.ascontiguousarray(
            self.population.model.chances(self.rows.eta) * self.rows.weights
        )

    def _slope(self, eta: Floats) -> float:
        return limiting_ordinal_slope(eta, self._masses, np.array(self.population.model.offsets))


class LargeSampleScorer(Scorer):
    def __init__(
        self,
        population: Population,
        threshold: float,
        people: dict[str, Person],
        kind: type[MeanRows],
        source: ScoringRows | None = None,
        blanked: Blanked | None = None,
        fineness: float = 1.0,
    ) -> None:
        super().__init__(population, threshold, people)
        self._on = partial(kind, population, threshold=threshold)
        self._kind, self._blanked, self._fineness = kind, blanked, fineness
        self._source = source or scoring_rows(population, kind.most(population), bool(blanked))
        self._seen: dict[Block, Floats] = {}  # each block's design, with its gaps
        self._whole = self._on(self._source.whole)
        self._blocks: dict[Block, MeanRows] = {None: self._whole}
        self._offsets: dict[tuple[Block, str], float] = {}
        self._around_the_line: dict[Block, dict[str, float]] = {}

    def for_truth(self, population: Population, number: int) -> Self:
        scale = population.sigma / self.population.sigma
        source = self._source.moved(population.mu - scale * self.population.mu, scale, number)
        return type(self)(
            population, self.threshold, self.people, self._kind, source, self._blanked
        )

    def _true_scores(self, wanted: Collection[str]) -> dict[str, float]:
        cheap = set(wanted) - {"slope", "c_statistic", *self.people}
        risks = {name: self._risk(np.array(one.eta)) for name, one in self.people.items()}
        return self._whole.measures(self._whole.rows.eta, cheap) | self._whole.known() | risks

    def _risk(self, eta: Floats) -> Any:
        return self._whole.population.model.risk(eta)

    @cached_property
    def _best(self) -> dict[str, float]:
        return self._true_scores(_AGAINST_THE_TRUTH)

    def score(self, fits: Sequence[Fit], keys: Sequence[int], wanted: Collection[str]) -> Scores:
        measures, rows = set(wanted) - set(self.people), []
        for fit, key in zip(fits, keys, strict=True):
            number = self._block_for(fit, key)
            if number is not None and number not in self._blocks:
                self._blocks[number] = self._on(self._source.block(*number))
            on = self._blocks[number]
            eta = fit.eta(self._design(number, on.rows.design))
            scores = on.measures(eta, measures)
            by_line = self.best_line is not None and fit.coefficients is not None
            for name in measures:
                if name in _AGAINST_THE_TRUTH:
                    scores[name] += self._truths_offset(None if by_line else number, name)
                if by_line:
                    scores[name] += self._lines_offset(number, name)
            if len(measures) < len(wanted):
                scores |= self._individuals(fit, key, eta if number is None else None)
            rows.append(scores)
        return {name: np.array([row[name] for row in rows], dtype=float) for name in wanted}

    def _truths_offset(self, number: Block, name: str) -> float:
        if (number, name) not in self._offsets:
            on = self._blocks[number]
            self._offsets[number, name] = self._best[name] - on.measures(on.rows.eta, {name})[name]
        return self._offsets[number, name]

    def _lines_offset(self, number: Block, name: str) -> float:
        """A block errs alike for every fit near the best line, even far from the truth."""
        for part in (None, number):
            if name not in (known := self._around_the_line.setdefault(part, {})):
                on = self._blocks[part]
                eta = Fit(coefficients=self.best_line).eta(on.rows.design)
                known[name] = on.measures(eta, {name})[name]
        return float(
            np.nan_to_num(self._around_the_line[None][name] - self._around_the_line[number][name])
        )

    def _block_for(self, fit: Fit, key: int) -> Block:
        blocks = self._source.blocks
        if fit.coefficients is None and not (fit.parametric and self.best_line is None):
            rows = _ROWS_A_PATIENT * self._fineness * (fit.patients or np.inf)
            if (blocks := self._source.blocks_of(rows)) == 1:
                return None
        return key % blocks, blocks

    def _design(self, number: Block, design: Floats) -> Floats:
        if self._blanked and number not in self._seen:
            self._seen[number] = self._blanked(design, 0 if number is None else number[0] + 1)
        return self._seen.get(number, design)

    @cached_property
    def _neighbours(self) -> list[tuple[Integers, Floats]]:
        """For each person: the rows of about their true risk, and their cumulative weights."""
        _, weights, eta = self._whole.rows
        in_file = self.population.predictors.rows
        share = max(_NEIGHBOURS, _FEWEST_NEIGHBOURS / (in_file or np.inf))
        reach = _FILE_REACH * self.population.sigma if in_file else 0.0
        found, below = [], weights.cumsum()
        for person in self.people.values():
            # The nearest share lies within twice that share on either side.
            place = min(int(eta.searchsorted(person.eta)), eta.size - 1)
            first, last = below.searchsorted(below[place] + np.array([-2.0, 2.0]) * share)
            near = slice(max(min(first, place - 1), 0), last + 2)
            distance = np.abs(eta[near] - person.eta).round(9)
            order = np.argsort(distance, kind="stable")
            farthest = distance[order[np.searchsorted(weights[near][order].cumsum()[:-1], share)]]
            ends = person.eta + np.array([-1.0, 1.0]) * (max(farthest, reach) + 1e-9)
            rows = np.arange(*eta.searchsorted(ends))
            found.append((rows, weights[rows].cumsum() / weights[rows].sum()))
        return found

    def _individuals(self, fit: Fit, key: int, eta: Floats | None) -> dict[str, Any]:
        """`eta` is that of all the rows, if it is at hand."""
        design, _, truth = self._whole.rows
        draw = uniforms(key, 1)[0]
        rows = [near[shares[:-1].searchsorted(draw)] for near, shares in self._neighbours]
        theirs = (
            fit.eta(self._design(None, design).take(rows, axis=1)) if eta is None else eta[rows]
        )
        # A neighbour's error, carried over to this exact risk.
        predicted = theirs - truth[rows] + [person.eta for person in self.people.values()]
        for k, person in enumerate(self.people.values()):
            if person.x is not None:
                predicted[k] = fit.eta(person.x.reshape(-1, 1).copy())[0]
        return dict(zip(self.people, self._risk(predicted), strict=True))
