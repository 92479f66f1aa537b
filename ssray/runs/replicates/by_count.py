"""Simulated replicates at one n, whose requests give the number of predictors instead."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

from ssray.analysis.analysis import Analysis
from ssray.base.quantity import Quantity
from ssray.population.scenario import Scenario
from ssray.results.batches import Batch
from ssray.runs.replicates.blueprint import Blueprint
from ssray.runs.replicates.loop import Replicates
from ssray.runs.replicates.simulation import Simulation

SHARES = ("binary_predictors", "noise_predictors")
_KEPT = 6  # simulations, each with its own rows to score on


def with_count(scenario: Scenario, count: int) -> Scenario:
    """Beside scenario.predictors the binary and noise ones keep their share; else their number."""
    scale = count / (scenario.predictors or count)
    binary, noise = (round(scale * getattr(scenario, name)) for name in SHARES)
    real = max(count - noise, 1)
    return replace(
        scenario,
        predictors=count,
        binary_predictors=min(binary, count),
        noise_predictors=count - real,
        # So few may have no square, or no product.
        curvature=scenario.curvature if real > binary else 0.0,
        interaction=scenario.interaction if real > 1 else 0.0,
    )


class ByCount(Replicates):
    def __init__(self, blueprint: Blueprint, scenario: Scenario, n: int) -> None:
        self._blueprint, self._scenario, self._n = blueprint, scenario, n
        self.analyses, self.seed = blueprint.analyses, blueprint.seed

    def __reduce__(self) -> tuple[Any, ...]:
        return ByCount, (self._blueprint, self._scenario, self._n)

    @cached_property
    def _at(self) -> Callable[[int], Simulation]:
        blueprint, scenario = self._blueprint, self._scenario
        return lru_cache(_KEPT)(lambda count: blueprint.simulation(with_count(scenario, count)))

    def on_keys(
        self, n: int, keys: list[int], analyses: Sequence[Analysis], quantities: Sequence[Quantity]
    ) -> Batch:
        return self._at(n).on_keys(self._n, keys, analyses, quantities)
