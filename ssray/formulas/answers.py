"""All the formulas that apply to a scenario, as the `analytic` block of a result."""

from collections.abc import Collection, Sequence
from typing import Any

from ssray.base.errors import InputError
from ssray.formulas import riley
from ssray.formulas.pavlou import adjusted, pavlou_size
from ssray.formulas.refined import refined_size
from ssray.formulas.solving import slope_target
from ssray.measures.criterion import SLOPE_DEFAULTS, Criterion
from ssray.population.scenario import Scenario

RILEY_CRITERIA = {
    "binary": ("expected calibration slope", "optimism in R²", "precision of the overall risk"),
    "survival": ("expected calibration slope", "optimism in R²", "overall risk, judged at this n"),
    "continuous": (
        "expected calibration slope",
        "optimism in R²",
        "precision of the residual SD",
        "precision of the mean outcome",
    ),
}


_ON_THE_SLOPE = {"pavlou": pavlou_size, "refined": refined_size}


def formula_answers(
    scenario: Scenario,
    criteria: Sequence[Criterion],
    wanted: Collection[str] = ("pavlou", "refined"),
) -> dict[str, Any]:
    """None stands for a formula that does not cover this outcome or criterion."""
    on_slope = [criterion for criterion in criteria if criterion.measure == "slope"]
    targets = [slope_target(c) for c in on_slope if c.name in ("median", "mean")]
    slope = max((t for t in targets if 0.0 < t < 1.0), default=SLOPE_DEFAULTS["target"])
    block: dict[str, Any] = dict.fromkeys(
        ("riley", "riley_criteria", "pavlou", "refined", "c_adj", "r2_cox_snell")
    )
    block |= _RILEY[scenario.outcome](scenario, slope)
    block |= {"riley": max(block["riley_criteria"]), "riley_slope": slope}
    if scenario.outcome == "binary" and scenario.prevalence and scenario.c_statistic:
        inputs = (rarer(scenario.prevalence), scenario.c_statistic, scenario.parameters)
        block["c_adj"] = adjusted(*inputs).c if "pavlou" in wanted else None
        for name in set(wanted) & set(_ON_THE_SLOPE):
            sizes = (_ON_THE_SLOPE[name](*inputs, criterion) for criterion in on_slope)
            block[name] = max(filter(None, sizes), default=None)
    return block


def rarer(prevalence: float) -> float:
    """Which outcome is called the event makes no difference."""
    return round(min(prevalence, 1.0 - prevalence), 15)


def _binary(scenario: Scenario, slope: float) -> dict[str, Any]:
    scenario.require("prevalence", "r2" if scenario.r2 else "c_statistic", "predictors")
    prevalence = rarer(scenario.prevalence or 0.0)
    r2 = scenario.r2 or riley.retrospective_r2(prevalence, scenario.c_statistic or 0.0)
    criteria = riley.binary_criteria(scenario.parameters, r2, prevalence, slope)
    return {"riley_criteria": criteria, "r2_cox_snell": r2}


def _continuous(scenario: Scenario, slope: float) -> dict[str, Any]:
    scenario.require("r2", "predictors")
    inputs = (scenario.parameters, scenario.r2 or 0.0, slope, scenario.mean, scenario.sd)
    return {"riley_criteria": riley.continuous_criteria(*inputs)}


def _survival(scenario: Scenario, slope: float) -> dict[str, Any]:
    rate, timepoint, follow_up = scenario.rate, scenario.timepoint, scenario.mean_follow_up
    if any((rate, timepoint, follow_up)) and not all((rate, timepoint, follow_up)):
        raise InputError(
            "scenario.rate, scenario.timepoint and scenario.mean_follow_up go together: give all "
            "three, in one unit of time."
        )
    if rate and follow_up and rate * follow_up > 1.0:
        raise InputError(
            f"scenario.rate={rate:g} times scenario.mean_follow_up={follow_up:g} is more than one "
            "event a person. Give the rate per unit of person-time, not per 100 or 1,000."
        )
    share = [] if rate else ["prevalence"]
    scenario.require(*share, "r2" if scenario.r2 else "c_statistic", "predictors")
    events = scenario.events_by_rate or scenario.prevalence or 0.0
    r2 = scenario.r2 or riley.survival_r2(events, scenario.c_statistic or 0.0)
    criteria = riley.survival_criteria(scenario.parameters, r2, events, slope)
    block: dict[str, Any] = {"riley_criteria": criteria, "r2_cox_snell": r2}
    if rate and timepoint and follow_up:
        risk, *interval = riley.overall_risk(rate, timepoint, follow_up * max(criteria))
        block |= {"overall_risk": risk, "overall_risk_interval": interval}
    return block


_RILEY = {"binary": _binary, "continuous": _continuous, "survival": _survival}
