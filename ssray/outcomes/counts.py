"""The formulas, solved for the number of predictors."""

from collections.abc import Sequence
from dataclasses import replace

from ssray.base import limits
from ssray.formulas.solving import least
from ssray.measures.criterion import Criterion
from ssray.outcomes.outcome import Outcome
from ssray.population.scenario import Scenario


def by_formula(
    outcome: Outcome, scenario: Scenario, criteria: Sequence[Criterion], n: int
) -> dict[str, int | None]:
    """The most parameters whose size is at most n. None where a formula does not apply."""
    plain = replace(scenario, binary_predictors=0, noise_predictors=0, correlation=0.0)

    def size(name: str, count: int) -> int | None:
        wanted = [name] if name != "riley" else []
        return getattr(
            outcome.formulas.sizes(replace(plain, predictors=count), criteria, wanted), name
        )

    def most(name: str) -> int | None:
        if size(name, 10) is None:
            return None
        # One predictor can need a little more than two or three do.
        start = next((p for p in range(1, 5) if (size(name, p) or 0) <= n), None)
        if start is None:
            return 0
        return least(lambda p: p > limits.PREDICTORS or (size(name, p) or 0) > n, start) - 1

    return {name: most(name) for name in ("riley", "pavlou", "refined")}
