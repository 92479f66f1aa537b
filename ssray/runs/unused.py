"""Notes on inputs that change nothing, or that contradict each other."""

from collections.abc import Iterable, Iterator

from ssray.formulas import riley
from ssray.population.scenario import Scenario

PMSAMPSIZE_TIMES = ("rate", "timepoint", "mean_follow_up")
PREDICTOR_KEYS = (
    "effects",
    "noise_predictors",
    "binary_predictors",
    "binary_prevalence",
    "correlation",
    "sampler",
)
_AGREEMENT = 0.05


def no_effect(keys: Iterable[str], why: str) -> list[str]:
    """`why` follows "has no effect"."""
    names = list(keys)
    if not names:
        return []
    listed = " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
    return [f"{listed} {'has' if len(names) == 1 else 'have'} no effect{why}."]


def among(scenario: Scenario, keys: Iterable[str]) -> list[str]:
    stated = scenario.stated()
    return [f"scenario.{key}" for key in keys if key in stated]


def differ(one: float | None, other: float | None) -> bool:
    return bool(one and other and abs(one / other - 1.0) > _AGREEMENT)


def contradictions(scenario: Scenario) -> Iterator[str]:
    """Of a scenario with the file's numbers filled in."""
    events, c = scenario.events_by_rate, scenario.c_statistic
    if differ(events, scenario.prevalence):
        yield (
            f"scenario.rate times scenario.mean_follow_up is {events:.3g} events a person, which "
            f"contradicts scenario.prevalence={scenario.prevalence:.3g}. Riley's criteria take the "
            "first, and a simulation the second."
        )
    share = events or scenario.prevalence
    if scenario.r2 and c and share:
        from_c = riley.survival_r2 if scenario.outcome == "survival" else riley.retrospective_r2
        if differ(scenario.r2, implied := from_c(min(share, 1.0), c)):
            yield (
                f"scenario.r2={scenario.r2:g} contradicts scenario.c_statistic={c:.3g}, which "
                f"means a Cox-Snell R² of {implied:.3g}. Riley's criteria take the first, and "
                "everything else the second."
            )


def in_riley(scenario: Scenario) -> list[str]:
    """The mean and the SD only count together."""
    if scenario.outcome == "continuous" and not (scenario.mean and scenario.sd):
        return among(scenario, ("mean", "sd"))
    return []


def in_formulas(stated: Scenario, scenario: Scenario) -> Iterator[str]:
    yield from no_effect(
        among(stated, PREDICTOR_KEYS),
        ": the formulas assume normal predictors, and count them only",
    )
    yield from no_effect(among(stated, ("dropout", "horizon", "follow_up")), " on the formulas")
    yield from no_effect(
        in_riley(scenario), ": Riley's fourth criterion needs a mean, not 0, and an SD"
    )
    if scenario.outcome == "survival":
        if scenario.r2:
            yield from no_effect(among(stated, ["c_statistic"]), " beside scenario.r2")
        if scenario.events_by_rate:
            yield from no_effect(among(stated, ["prevalence"]), " beside scenario.rate")


def in_simulation(
    stated: Scenario, scenario: Scenario, with_riley: bool, from_file: bool
) -> Iterator[str]:
    if not scenario.binary_predictors:
        why = " without scenario.binary_predictors"
        yield from no_effect(among(stated, ["binary_prevalence"]), why)
    if scenario.predictors == 1:
        yield from no_effect(among(stated, ["correlation"]), " with one predictor")
    if stated.effects is not None and (scenario.relative_effects() == 1.0).all() and not from_file:
        yield from no_effect(["scenario.effects"], ": effects are relative, and equal by default")
    riley_only = [] if scenario.outcome == "continuous" else ["r2"]
    if scenario.outcome == "continuous" and (not with_riley or in_riley(scenario)):
        yield from no_effect(among(stated, ["mean"]), " on how a linear model performs")
    if from_file:
        why = " with data: their own follow-up is used, and data.horizon"
        yield from no_effect(among(stated, ("horizon", "follow_up")), why)
        riley_only += PMSAMPSIZE_TIMES
    else:
        riley_only += _times_not_simulated(stated)
        if not (stated.horizon or stated.timepoint):
            yield from no_effect(among(stated, ["follow_up"]), " without scenario.horizon")
    yield from no_effect(
        among(stated, riley_only),
        " on the simulation" + ", only on Riley's criteria" * with_riley,
    )


def _times_not_simulated(stated: Scenario) -> list[str]:
    """Between them they may give the share of events, the horizon and the length of follow-up."""
    gives_events = stated.prevalence is None
    gives_length = not stated.follow_up and bool(stated.horizon or stated.timepoint)
    used = {
        "rate": gives_events,
        "timepoint": not stated.horizon and bool(stated.follow_up or stated.mean_follow_up),
        "mean_follow_up": gives_events or gives_length,
    }
    return [key for key in PMSAMPSIZE_TIMES if not used[key]]
