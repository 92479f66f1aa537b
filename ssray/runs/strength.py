"""A C or R² that comes from a file is an estimate, and n is as unsure as it is."""

from dataclasses import dataclass, replace
from typing import Any

from ssray.base import limits
from ssray.base.phrases import Caution
from ssray.outcomes.outcome import Outcome
from ssray.population.scenario import Scenario
from ssray.results.records import Estimated, Validated
from ssray.search.curve import Z95

Sizes = list[int | None] | None


@dataclass(frozen=True)
class Strength:
    outcome: Outcome
    scenario: Scenario  # with the estimate in it
    validated: Validated
    rows: int

    def record(self, sizes: Sizes = None) -> Estimated:
        key, error = self.outcome.strength, self.validated.standard_error or 0.0
        value = getattr(self.scenario, key)
        return Estimated(
            key, value, error, [max(value - Z95 * error, 0.0), min(value + Z95 * error, 1.0)], sizes
        )

    def scenarios(self) -> list[Scenario | None]:
        """At the two confidence limits; None at one that ssray cannot size for."""
        key = self.outcome.strength
        low, high = limits.SCENARIO[key]
        changes: list[dict[str, Any]] = [{key: limit} for limit in self.record().interval]
        return [replace(self.scenario, **c) if low <= c[key] <= high else None for c in changes]

    def inflation(self, other: Scenario) -> float:
        """Roughly, how many times the n for the slope another strength needs."""
        ours, theirs = (getattr(one, self.outcome.strength) for one in (self.scenario, other))
        return self.outcome.information(ours) / self.outcome.information(theirs)

    def notes(self, sizes: Sizes = None, what: str = "n") -> list[str]:
        key, error = f"{self.outcome.strength}_sd", self.record().standard_error
        advice = (
            "To allow for the error of the data's C in a simulation, add "
            f"scenario.{key}={error:.2g}."
        )
        return [self._caution(sizes, what), *[advice] * (key in Scenario.declared())]

    def _caution(self, sizes: Sizes, what: str) -> Caution:
        found = self.record()
        text = (
            f"{self.outcome.label(found.key)} {found.value:.3f} is an estimate from {self.rows:,} "
            f"rows, with 95% confidence limits of {found.interval[0]:.3f} and "
            f"{found.interval[1]:.3f}."
        )
        if sizes is None:
            return Caution(f"{text} These results take it as true.")
        ends = [
            f"{'not found' if n is None else f'about {n:,}'} at {limit:.3f}"
            for n, limit in zip(sizes, found.interval, strict=True)
        ]
        return Caution(f"{text} If it is wrong, so is {what}, which is {' and '.join(ends)}.")
