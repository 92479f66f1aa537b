"""Turning the values in a config into checked objects."""

from collections.abc import Mapping
from typing import Any

from ssray.base.describe import describe
from ssray.base.errors import InputError
from ssray.measures.criterion import Criterion
from ssray.population.scenario import Scenario
from ssray.settings import checks
from ssray.settings.presets import preset

Config = Mapping[str, Any]

SEED = 1
PRECISION = 0.02
MAX_REPLICATES = 2_000_000
EVALUATE_REPLICATES = 2_000
RESAMPLES = 200


def make_scenario(value: Any, timed: bool = False) -> Scenario:
    """`timed` says that there are data with follow-up times."""
    values = checks.given(
        "scenario", preset("scenario", value) if isinstance(value, str) else value
    )
    if timed and values.get("outcome", "binary") == "binary":
        values["outcome"] = "survival"
    return checks.build(Scenario, "scenario", values)


def make_criteria(value: Any) -> list[Criterion]:
    criteria = []
    for item in value if isinstance(value, list | tuple) else [value]:
        values = {"name": item} if isinstance(item, str) else checks.mapping_of("criterion", item)
        criteria.append(checks.build(Criterion, "criterion", values))
    if not criteria:
        raise InputError("criterion=[] names no criterion: give at least one, such as prap.")
    return criteria


def make_seed(config: Config) -> int:
    return checks.whole("seed", config.get("seed", SEED), 0, 2**63 - 1)


def one_or_many(configs: list[dict[str, Any]]) -> Any:
    return configs[0] if len(configs) == 1 else configs


def scenario_config(scenario: Scenario) -> dict[str, Any]:
    sampler = {"sampler": describe(scenario.sampler)} if scenario.sampler else {}
    return {"outcome": scenario.outcome, **scenario.stated(), **sampler}
