"""How an answer moves with its assumptions."""

from collections.abc import Iterator
from typing import Any

from ssray.api.approximate import approximate
from ssray.app.sentences import rounded
from ssray.base.errors import InputError
from ssray.base.phrases import percent
from ssray.formulas.solving import rarer
from ssray.measures.criterion import Criterion
from ssray.outcomes import outcome_named
from ssray.report.view import Grid, view_of

_FOUND = {
    "size": "Patients needed",
    "validation": "Patients needed",
    "predictors": "Predictors affordable",
    "evaluate": "Chance",
}
_NOTE = (
    "These come from a formula for an ordinary regression, with no missing values, test set or "
    "centres. They show how far the answer moves, and need not agree with the answer itself."
)


def _has_formula(record: Any) -> bool:
    if record.command == "validation":
        return bool(record.has_formula) and not {"n", "data", "risks", "rival"} & set(record.config)
    if record.existing:
        return False
    aims = Criterion.read(record.config["criterion"])
    is_chance = record.command != "evaluate" or bool(aims[0].probability)
    return is_chance and all(aim.has_formula for aim in aims)


def _changes(record: Any) -> Iterator[tuple[str, dict[str, float]]]:
    assumptions = outcome_named(record.outcome).assumptions
    key, share = assumptions.strength, record.scenario.prevalence
    yield "With your numbers, by formula", {}
    for value in assumptions.near_strengths(centre := getattr(record.scenario, key)):
        if value != centre:
            yield f"If {'R²' if key == 'r2' else 'C'} is {value:.3g}", {key: value}
    for step in (-0.2, 0.2) if share else ():
        value = share + step * rarer(share)
        yield f"If {100 * value:.3g}% have the outcome", {"prevalence": value}


def _found(record: Any, change: dict[str, float]) -> str:
    strength = outcome_named(record.outcome).assumptions.strength
    kept = ("outcome", "prevalence", "categories", strength, "predictors", "dropout", "sd")
    scenario = {key: value for key, value in record.scenario.config().items() if key in kept}
    aims = ("criterion", "width", "expected", "threshold")
    config = {key: value for key, value in record.config.items() if key in aims}
    if record.command in ("evaluate", "predictors"):
        config["n"] = record.n
    try:
        numbers = approximate(record.command, config | {"scenario": scenario | change}).numbers
    except InputError:
        return "out of range"
    assert numbers is not None
    if record.command == "validation":
        return f"{numbers.needed:,}"
    if record.command == "evaluate":
        return "out of range" if numbers.value is None else percent(round(numbers.value, 2))
    return (
        str(numbers.parameters) if record.command == "predictors" else rounded(numbers.needed or 0)
    )


def what_if(record: Any) -> list[Grid]:
    """The report's table where it has one, and otherwise one by formula."""
    if record.command == "assess":
        return [grid.tidied() for grid in view_of(record).grids(whole=False)]
    if record.command == "size" and (grids := view_of(record).leading()):
        return grids
    if record.command == "evaluate" and (record.curve or len(record.methods or ()) > 1):
        return [grid.tidied() for grid in view_of(record).summary_grids()]
    if record.command not in _FOUND or record.n is None or not _has_formula(record):
        return []
    rows = [[words, _found(record, change)] for words, change in _changes(record)]
    return [Grid("If the assumptions are a little off", ["", _FOUND[record.command]], rows, _NOTE)]
