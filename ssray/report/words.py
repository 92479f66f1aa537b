"""A result's parts as short phrases, in the right words for its outcome."""

import math
import re
from collections.abc import Container, Iterable, Sequence
from typing import Any

from ssray.base.phrases import counted, listed
from ssray.data.options import BOOSTED
from ssray.data.summary import DataSummary
from ssray.outcomes.outcome import Outcome
from ssray.outcomes.parts.assumptions import FollowUp, Implied
from ssray.population.competing import Competing
from ssray.population.scenario import Scenario, shares_above
from ssray.population.truths import shape_of
from ssray.results.records import Counts, Judged
from ssray.settings.checks import as_list, show

_NAMES = {
    "prevalence": "prevalence",
    "categories": "category shares",
    "c_statistic": "C-statistic",
    "r2": "Cox-Snell R²",
    "nagelkerke": "Nagelkerke's R²",
    "margin": "margin of error",
    "sd": "SD",
    "rate": "event rate",
    "timepoint": "time point",
    "mean_follow_up": "mean follow-up",
}


def number(value: Any, digits: int = 3) -> str:
    """Counts in full; anything else to `digits` decimals, or more if it would all but vanish."""
    if value is None:
        return "–"
    if isinstance(value, bool | str | list | dict):
        return show(value)
    if isinstance(value, int):
        return f"{value:,}"
    if 1e-8 < abs(value) < 10.0 ** (1 - digits):
        digits = 1 - math.floor(math.log10(abs(value)))
    return f"{value:z,.{digits}f}"


def to_its_error(value: float | None, error: float | None) -> tuple[str, str]:
    """Both to the error's first digit, or to its second where the first is 1 or 2."""
    if value is None or error is None or error < 1e-9:
        return number(value), number(error if error is None else 0)
    digits = max(-math.floor(math.log10(error / 2.95)), 0)
    return f"{value:z,.{digits}f}", f"{error:,.{digits}f}"


def key_name(key: str, outcome: Outcome) -> str:
    return outcome.words.labels.get(key) or _NAMES.get(key, key)


def numbers(
    scenario: Scenario, keys: Iterable[str], outcome: Outcome, typed: Container[str] | None = None
) -> list[str]:
    """One that was estimated, and not `typed`, gets a digit less."""
    stated = scenario.stated()

    def shown(key: str) -> str:
        digits = 4 if typed is None or key in typed else 3
        return ":".join(f"{value:.{digits}g}" for value in as_list(stated[key]))

    return [f"{key_name(key, outcome)} {shown(key)}" for key in keys if key in stated]


def split_phrase(shares: Sequence[float], data: DataSummary | None) -> str:
    """It follows "being"."""
    split = shares_above(shares)
    names = list(data.categories or ()) if data else []
    name = (
        repr(names[split.most_even])
        if len(names) == len(shares)
        else f"category {split.most_even + 1}"
    )
    return f"above {name}, as {100 * split.share:.3g}% are"


def if_split(n: int, shares: Sequence[float], data: DataSummary | None) -> str:
    return (
        f"Splitting the outcome in two would need about {float(f'{n:.3g}'):,.0f} participants. "
        "That is with the same odds ratios, and for the most even split: being "
        f"{split_phrase(shares, data)}."
    )


def with_events(count: int, noun: str, events: int | None, about: str = "") -> str:
    return counted(count, noun) + (
        "" if events is None else f" ({about}{counted(events, 'event')})"
    )


def troubled(counts: Counts) -> str:
    """It follows a number of fits."""
    parts = [f"{counts.failed_fits:,} could not be fitted"] if counts.failed_fits else []
    if counts.separated_fits:
        parts.append(
            f"{counts.separated_fits:,} had no finite estimate for some predictor (separation)"
        )
    return f", of which {listed(parts)}" if parts else ""


def hazard_phrase(times: FollowUp, from_file: bool) -> str:
    """It follows "event times followed"."""
    risks = f"at time {times.horizon:.6g}"
    if times.length is None:
        share = "the end" if times.horizon == 1 else f"{times.horizon:.0%}"
        risks = f"at {share} of follow-up"
    baseline = "the data's own" if from_file else "a constant"
    kind = "subdistribution hazards" if times.competing else "hazards"
    if times.constant_rates:
        risks += ", on a scale of time that gives the overall risk which the stated rates imply"
    return f"proportional {kind} and {baseline} baseline hazard, with risks {risks}"


def competing_phrase(found: Competing | None, data: DataSummary | None) -> str:
    if found is None:
        return ""
    when = "at times like the data's" if data and data.competing else "evenly over follow-up"
    return f"a competing event was seen first in {100 * found.share:.3g}% of people, arising {when}"


def overstated(found: Competing) -> str:
    if not found.risk > 0.0:
        return "Risks are cumulative incidences, which allow for the competing events."
    return (
        f"Risks are cumulative incidences. Treating the competing events as censored would give an "
        f"overall risk of {found.risk_if_censored:.1%} for the real {found.risk:.1%}, which is "
        f"{found.risk_if_censored / found.risk:.2f} times as high."
    )


def censoring_phrase(times: FollowUp, dropout: float) -> str:
    end = f"at time {times.length:.4g}" if times.length else "at the same time"
    if times.censoring == "data":
        return f"censoring followed the pattern in the data, where follow-up ended {end}"
    lost = "nobody was censored earlier"
    if dropout:
        lost = (
            "people dropped out earlier at a constant rate, unrelated to risk, which would lose "
            f"{100 * dropout:.3g}% of them if none had the event"
        )
    return f"follow-up ended {end} for everyone, and {lost}"


def sentence(phrase: str) -> str:
    return f"{phrase[:1].upper()}{phrase[1:]}."


def statistic_phrase(goal: Judged) -> str:
    if not goal.is_a_probability:
        return f"the {goal.statistic}"
    return f"the probability that {goal.in_words.partition('% that ')[2]}"


def estimate_and_error(goal: Judged) -> tuple[str, str]:
    if goal.estimate is None:
        return "undefined", "no value"
    if not goal.is_a_probability or goal.mcse is None:
        return to_its_error(goal.estimate, goal.mcse)
    estimate, error = to_its_error(100 * goal.estimate, max(100 * goal.mcse, 0.03))
    return f"{estimate}%", f"{error}%" if goal.mcse else "0%"


def range_phrase(lower: float | None, upper: float | None) -> str:
    if lower is None or upper is None:
        return f"at most {upper:g}" if lower is None else f"at least {lower:g}"
    return f"between {lower:g} and {upper:g}"


def mended_articles(text: str) -> str:
    """Sentences put "the" before a measure's name, and these take none."""
    return re.sub(r"\b[Tt]he (?=Harrell's|Wolbers')", "", text)


def _generated_phrase(scenario: Scenario) -> str:
    binary, correlation, source = scenario.binary_predictors, scenario.correlation, "normal"
    if binary:
        normal = scenario.parameters - binary
        source = f"{binary} binary (each present in {100 * scenario.binary_prevalence:g}%)"
        if normal:
            source += f" and {normal} normal"
    if not isinstance(correlation, float):
        matrix = f"the correlation matrix {show(correlation)}"
        return (
            f"{source}, with {matrix if len(correlation) <= 4 else 'a stated correlation matrix'}"
        )
    if correlation:
        return f"{source}, {'from normals ' if binary else ''}with correlation {correlation:g}"
    return source + (", independent" if binary else " and independent")


def predictors_phrase(scenario: Scenario, data: DataSummary | None) -> str:
    source = "drawn by a supplied function" if scenario.sampler else _generated_phrase(scenario)
    effects, noise = "equal effects", scenario.noise_predictors
    if data:
        source = f"drawn with replacement from {data.rows:,} observed rows"
        effects = "fitted relative effects"
    if scenario.truth or (data and data.truth):
        return source
    if scenario.effects:
        effects = f"effects per SD in the ratio {':'.join(map(show, scenario.effects))}"
    return f"{source}, with {effects}" + (f", except the last {noise} with none" if noise else "")


def truth_phrase(scenario: Scenario, data: DataSummary | None) -> str:
    """It follows "the true model". Empty for a linear one."""
    if data and data.truth:
        model = "gradient boosting" if data.truth == BOOSTED else f"the regression on {data.truth}"
        return f"was {model}, as fitted to the data"
    shape = shape_of(scenario)
    return shape.phrase() if shape else ""


def data_phrase(data: DataSummary, with_horizon: bool) -> str:
    parts = [f"{data.rows:,} rows used of {data.rows_read:,}"]
    if data.patients:
        parts.append(counted(data.patients, "patient"))
    if data.rows_left_out:
        parts.append(f"{data.rows_left_out:,} left out for missing values")
    if data.events is None:
        parts.append(f"outcome {data.outcome}")
    else:
        parts.append(f"{counted(data.events, 'event')} ({data.outcome} = {data.event})")
    if data.competing:
        others = counted(round(data.competing.share * data.rows), "competing event")
        parts.append(f"{others} ({data.competing_event})")
    if data.time and with_horizon:
        parts.append(f"risk by {data.time} = {data.horizon:g}")
    return ", ".join(parts)


def outcome_phrase(data: DataSummary) -> str:
    others = f", and a competing event where it is {data.competing_event}" if data.competing else ""
    event = "" if data.event is None else f" (an event where it is {data.event}{others})"
    if data.categories:
        event = f" (in the order {', '.join(data.categories)})"
    time = f", with the time in {data.time!r}" if data.time else ""
    return f"{data.outcome!r}{event}{time}"


def terms(data: DataSummary) -> str:
    return data.formula or listed(data.columns)


def implied_phrase(found: Implied | None) -> str:
    """Empty if there is nothing to add to the scenario."""
    if found is None:
        return ""
    parts = [f"C {found.c_statistic:.3f}"] if found.c_statistic else []
    if found.r2_cox_snell and found.r2_largest and found.r2_cox_snell >= found.r2_largest:
        # For survival the ceiling is a convention, which a very strong model can pass.
        parts.append(f"Cox-Snell R² {found.r2_cox_snell:.3g}")
    elif found.r2_cox_snell:
        parts.append(f"Cox-Snell R² {found.r2_cox_snell:.3g} of at most {found.r2_largest:.3g}")
        parts.append(f"Nagelkerke's {found.r2_nagelkerke:.3g}")
    each = found.events_per_parameter or found.participants_per_parameter
    if each:
        parts.append(
            f"{each:,.1f} {'events' if found.events_per_parameter else 'participants'} per "
            "parameter"
        )
    return ", ".join(parts)


def unsure_phrase(scenario: Scenario) -> str:
    spreads = {"C-statistic": scenario.c_statistic_sd, "prevalence": scenario.prevalence_sd}
    drawn = listed(f"{name} (SD {sd:g})" for name, sd in spreads.items() if sd)
    return (
        f"each simulated study drew its own true {drawn} from a beta distribution" if drawn else ""
    )
