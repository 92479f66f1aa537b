"""An existing model and its update, in words."""

from ssray.base.phrases import counted, listed, percent
from ssray.outcomes.outcome import Outcome
from ssray.population.existing import EXTENDED, LEVEL_ONLY
from ssray.report.words import number
from ssray.results.records import Update
from ssray.search.planner import MET_AT_MINIMUM, UNATTAINABLE


def as_it_stands(found: Update, outcome: Outcome) -> str:
    """It follows "the existing model had"."""
    level = "oe" if outcome.has_events else "calibration_in_the_large"
    return listed(
        f"{outcome.words.label(name)} {number(found.measures.get(name), 2)}"
        for name in (outcome.assumptions.strength, "slope", level)
    )


def method_phrase(found: Update, phrase: str, outcome: Outcome) -> str:
    level = "baseline hazard" if outcome.timed else "intercept"
    if found.update == LEVEL_ONLY:
        return f"the existing model with a new {level}"
    added = (
        f"with {counted(found.markers, 'new predictor parameter')}"
        if found.update == EXTENDED
        else f"with a new {level} and slope"
    )
    return f"the existing model's linear predictor {added}, in {phrase}"


def facts(found: Update, outcome: Outcome, n: int | None) -> list[str]:
    """`n` is None for a fit."""
    loss = outcome.words.label("brier" if outcome.has_events else "mse")
    said = []
    if found.improvement and found.improvement.interval and found.chance_better is not None:
        low, high = (number(end, 4) for end in found.improvement.interval)
        said.append(
            f"Corrected for optimism, the existing model's {loss} less the update's is "
            f"{number(found.improvement.value, 4)} (95% interval {low} to {high}). By a normal "
            "approximation, the chance that the update is the better is "
            f"{_chance(found.chance_better)}."
        )
    elif found.chance_better is not None:
        higher = (
            ""
            if found.chance_higher_c is None
            else f", and {_chance(found.chance_higher_c)} that it has a higher C"
        )
        said.append(
            f"With {n:,} patients the chance is {_chance(found.chance_better)} that the updated "
            f"model has a lower {loss} than the existing one as it stands{higher}."
        )
    if found.break_even:
        said.append(
            f"With fewer than about {found.break_even:,} patients, an update more likely does harm "
            "than good."
        )
    elif found.break_even_status == MET_AT_MINIMUM:
        said.append(
            "An update more likely helps than harms even in the smallest study that was tried."
        )
    elif found.break_even_status == UNATTAINABLE:
        said.append("At no size that was tried is an update more likely to help than to harm.")
    return said


def _chance(value: float) -> str:
    return "over 99%" if value > 0.99 else "under 1%" if value < 0.01 else percent(round(value, 2))
