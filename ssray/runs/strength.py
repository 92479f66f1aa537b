"""A C or R² that comes from a file is an estimate, and n is as unsure as it is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ssray.base import limits
from ssray.measures.catalogue import label
from ssray.population.scenario import Scenario
from ssray.runs.run import Caution
from ssray.search.curve import Z95


def strength_key(outcome: str) -> str:
    return "r2" if outcome == "continuous" else "c_statistic"


@dataclass(frozen=True)
class Estimated:
    scenario: Scenario  # with the estimate in it
    error: float
    rows: int

    @classmethod
    def of(cls, scenario: Scenario, validated: Mapping[str, float], rows: int) -> "Estimated":
        return cls(scenario, validated["standard_error"], rows)

    @property
    def key(self) -> str:
        return strength_key(self.scenario.outcome)

    @property
    def value(self) -> float:
        return float(getattr(self.scenario, self.key))

    @property
    def interval(self) -> list[float]:
        return [max(self.value - Z95 * self.error, 0.0), min(self.value + Z95 * self.error, 1.0)]

    def scenarios(self) -> list[Scenario | None]:
        """At the two confidence limits; None at one that ssray cannot size for."""
        low, high = limits.R2 if self.key == "r2" else limits.C_STATISTIC
        changes: list[dict[str, Any]] = [{self.key: limit} for limit in self.interval]
        return [
            replace(self.scenario, **change) if low <= change[self.key] <= high else None
            for change in changes
        ]

    def inflation(self, other: Scenario) -> float:
        """Roughly, how many times the n for the slope another strength needs."""
        value = getattr(other, self.key)
        if self.key == "r2":
            return float((1.0 / value - 1.0) / (1.0 / self.value - 1.0))
        return float(((self.value - 0.5) / (value - 0.5)) ** 2)

    def block(self, sizes: Sequence[int | None] | None = None) -> dict[str, Any]:
        numbers = {"value": self.value, "standard_error": self.error, "interval": self.interval}
        return {"key": self.key, **numbers, "n_at_limits": sizes}

    def caution(self, sizes: Sequence[int | None] | None = None, what: str = "n") -> Caution:
        text = (
            f"{label(self.key, self.scenario.outcome)} {self.value:.3f} is an estimate from "
            f"{self.rows:,} rows, with 95% confidence limits of {self.interval[0]:.3f} and "
            f"{self.interval[1]:.3f}."
        )
        if sizes is None:
            return Caution(f"{text} These results take it as true.")
        ends = [
            f"{'not found' if n is None else f'about {n:,}'} at {limit:.3f}"
            for n, limit in zip(sizes, self.interval, strict=True)
        ]
        return Caution(f"{text} If it is wrong, so is {what}, which is {' and '.join(ends)}.")
