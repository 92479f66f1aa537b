"""How an answer would move if the assumptions were a little off."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ssray.base import limits
from ssray.formulas.answers import formula_answers, rarer
from ssray.measures.criterion import Criterion
from ssray.population.scenario import Scenario


class Sensitivity(NamedTuple):
    formula: str
    key: str  # the measure of strength
    strengths: list[float]  # the rows
    prevalences: list[float | None]  # the columns
    n: list[list[int | None]]
    centre: tuple[int, int]


def input_sensitivity(
    scenario: Scenario, criteria: Sequence[Criterion], answer: int, simulated: bool
) -> Sensitivity | None:
    """The answer, times the ratio by which a formula moves. None where no formula fits."""
    if any(c.measure != "slope" or c.name in ("sd", "width") for c in criteria):
        return None
    refined = formula_answers(scenario, criteria, ["refined"])["refined"] is not None
    if not (simulated or refined) and scenario.r2 and scenario.outcome != "continuous":
        return None  # the answer came from that R², and not from a C
    share = scenario.prevalence if simulated else scenario.events_by_rate or scenario.prevalence
    if scenario.outcome == "continuous":
        key, centre, (low, high) = "r2", scenario.r2 or 0.0, limits.R2
        strengths = [centre * step for step in (0.8, 0.9, 1.0, 1.1, 1.2)]
    else:
        key, centre, (low, high) = "c_statistic", scenario.c_statistic or 0.0, limits.C_STATISTIC
        strengths = [centre + step for step in (-0.05, -0.02, 0.0, 0.02)]
        scenario = replace(scenario, r2=None, rate=None, timepoint=None, mean_follow_up=None)
    strengths = [value for value in strengths if low - 1e-9 <= value <= high + 1e-9]
    prevalences: list[float | None] = [None]
    if share:
        near = (share + step * rarer(share) for step in (-0.2, 0.0, 0.2))
        prevalences = [v for v in near if limits.PREVALENCE[0] <= v <= limits.PREVALENCE[1]]

    def by_formula(strength: float, prevalence: float | None) -> int | None:
        changes: dict[str, Any] = {key: min(max(strength, low), high), "prevalence": prevalence}
        block = formula_answers(replace(scenario, **changes), criteria, ["refined"] * refined)
        # Of Riley's criteria only the first is about the slope.
        return (
            block["refined"]
            if refined
            else block["riley_criteria"][0]
            if simulated
            else block["riley"]
        )

    if share not in prevalences or not (unit := by_formula(centre, share)):
        return None
    sizes = [[by_formula(strength, value) for value in prevalences] for strength in strengths]
    scaled = [[round(answer * n / unit) if n else None for n in row] for row in sizes]
    place = strengths.index(centre), prevalences.index(share)
    return Sensitivity(
        "refined" if refined else "riley", key, strengths, prevalences, scaled, place
    )
