"""A C or R² that comes from a file is an estimate, and n is as unsure as it is."""

import math
from dataclasses import dataclass, replace
from typing import Any

from ssray.base import limits
from ssray.base.notes import Caution
from ssray.measures.catalogue import MEASURES
from ssray.outcomes.outcome import Outcome
from ssray.population.scenario import Scenario
from ssray.results.records import Estimated, Validated
from ssray.search.curve import Z95

Sizes = list[int | None] | None
_NO_SIGNAL = {"c_statistic": 0.5, "r2": 0.0}
_MATTERS = 0.1  # in log n, either way
_TOLD_APART = 0.3  # in log n, by rough searches


@dataclass(frozen=True)
class Strength:
    outcome: Outcome
    scenario: Scenario  # with the estimate in it
    validated: Validated
    rows: int
    filled_in: bool = False  # whether some of their values were
    may_be_drawn: bool = True  # whether this run could take an unsure guess

    def record(self, sizes: Sizes = None) -> Estimated:
        key, error = self.outcome.assumptions.strength, self.validated.standard_error or 0.0
        value = getattr(self.scenario, key)
        return Estimated(
            key, value, error, [max(value - Z95 * error, 0.0), min(value + Z95 * error, 1.0)], sizes
        )

    def scenarios(self, stretch: float = 1.0) -> list[Scenario | None]:
        """At the two confidence limits, or so many times as far; None where ssray cannot size."""
        found, key = self.record(), self.outcome.assumptions.strength
        low, high = limits.SCENARIO[key]
        changes: list[dict[str, Any]] = [
            {key: limit + (stretch - 1.0) * (limit - found.value)} for limit in found.interval
        ]
        return [replace(self.scenario, **c) if low <= c[key] <= high else None for c in changes]

    def inflation(self, other: Scenario) -> float:
        """Roughly, how many times the n for the slope another strength needs."""
        ours, theirs = (
            getattr(one, self.outcome.assumptions.strength) for one in (self.scenario, other)
        )
        return self.outcome.assumptions.information(ours) / self.outcome.assumptions.information(
            theirs
        )

    @property
    def _expected_move(self) -> float:
        """Of log n, at the lower limit."""
        lower = self.scenarios()[0]
        return math.log(self.inflation(lower)) if lower else math.inf

    @property
    def stretch(self) -> float:
        """Close limits move n by less than a rough search's error, so it looks further out."""
        stretch = max(_TOLD_APART / max(self._expected_move, 1e-4), 1.0)
        while stretch > 1.0 and not all(self.scenarios(stretch)):
            stretch = max(stretch / 1.5, 1.0)
        return stretch

    def notes(self, sizes: Sizes = None, what: str = "the sample size") -> list[str]:
        found = self.record()
        name = MEASURES[found.key].label
        text = (
            f"The {name} of {found.value:.3f} is an estimate from "
            f"{self.rows:,} rows, with 95% confidence limits of {found.interval[0]:.3f} and "
            f"{found.interval[1]:.3f}."
        )
        if self.filled_in:
            text += " Those take the values that were filled in as seen, and so are too narrow."
        if found.interval[0] <= _NO_SIGNAL[found.key]:
            text += " So these predictors may do no better than chance."
        move = self._expected_move if sizes is None else _move(sizes)
        if move < _MATTERS and sizes is None:
            return [f"{text} These results take it as true, and so small an error matters little."]
        if move < _MATTERS:
            return [f"{text} Between them {what} moves by about {max(move, 0.01):.0%} either way."]
        key = f"{found.key}_sd"
        advice = (
            "To allow for the error of the data's C in a simulation, add "
            f"scenario.{key}={found.standard_error:.2g}."
        )
        fact = f"{text} {_consequence(sizes, found.interval, what)}"
        if key not in Scenario.declared() or not self.may_be_drawn:
            return [Caution(fact)]
        return [Caution(fact, advice, f"scenario.{key}")]


def _move(sizes: list[int | None]) -> float:
    first, second = sizes
    return abs(math.log(first / second)) / 2.0 if first and second else math.inf


def _consequence(sizes: Sizes, interval: list[float], what: str) -> str:
    if sizes is None:
        return "These results take it as true."
    ends = [
        f"{'not found' if n is None else f'about {n:,}'} at {limit:.3f}"
        for n, limit in zip(sizes, interval, strict=True)
    ]
    return f"At those limits {what} is {' and '.join(ends)}."
