"""What the formulas say of any question, in a moment: an answer, and a curve against n."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ssray.base import limits
from ssray.base.phrases import counted
from ssray.formulas.solving import slope_target
from ssray.measures.criterion import Criterion
from ssray.outcomes import outcome_named
from ssray.outcomes.counts import by_formula
from ssray.outcomes.outcome import Outcome
from ssray.outcomes.parts.formulas import Curve
from ssray.population.scenario import Scenario
from ssray.population.truths import shape_of
from ssray.report.words import implied_phrase
from ssray.runs.commands import make_run
from ssray.runs.commands.analytic import AnalyticRun
from ssray.runs.commands.validation import ValidationRun
from ssray.runs.run import keeping
from ssray.runs.settings import Settings
from ssray.settings import checks

_LEAST_SLOPE, _MOST_SLOPE = 0.1, 1.5
_NAMES = {
    "refined": "the refined formula",
    "pavlou": "Pavlou, Omar and Ambler",
    "riley": "Riley’s criteria",
}


@dataclass
class Numbers:
    """What is behind the headline."""

    outcome: str
    share: float | None  # with the outcome
    n: int | None  # if it was given
    needed: int | None
    criterion: Criterion | None = None  # a validation study has widths instead
    parameters: int | None = None
    strength: float | None = None  # the C or R², if it comes from a file or another measure
    value: float | None = None  # of the curve, at the given n
    widths: dict[str, float] = field(default_factory=dict)


@dataclass
class Approximation:
    headline: str
    details: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    curve: dict[str, Any] | None = None
    numbers: Numbers | None = None


def _drawn(curve: Curve, n: int, also: int | None = None) -> dict[str, Any] | None:
    sizes = np.geomspace(max(min(n, also or n) / 2.5, 10), max(n, also or n) * 2.5, 25)
    points = [(size, value) for size in sizes if math.isfinite(value := curve.at(size))]
    return (
        {
            "label": curve.label,
            "target": curve.target,
            "n": n,
            "points": points,
            "is_chance": curve.label.startswith("Chance"),
        }
        if points[1:]
        else None
    )


def _curve(outcome: Outcome, scenario: Scenario, criterion: Criterion) -> Curve:
    """A mean or median comes from the formula that gives the size, so that the two agree."""
    slopes = outcome.formulas.slopes(scenario)
    if slopes is None or criterion.probability:
        return outcome.formulas.curve(scenario, criterion)

    def at(n: float) -> float:
        def excess(slope: float) -> float:
            return slopes.chance_between(n, slope, math.inf) - 0.5

        if n < slopes.smallest or not excess(_LEAST_SLOPE) > 0.0 > excess(_MOST_SLOPE):
            return math.nan
        if criterion.name == "mean":
            return slopes.mean(n)
        return float(brentq(excess, _LEAST_SLOPE, _MOST_SLOPE, xtol=1e-4))

    return Curve(f"{criterion.name.capitalize()} calibration slope", slope_target(criterion), at)


def _others(found: Mapping[str, int | None]) -> tuple[str, str]:
    """The best formula that applies, and a line with them all."""
    known = [name for name in _NAMES if found[name] is not None]
    return known[0], "By " + "; by ".join(f"{_NAMES[name]} {found[name]:,}" for name in known) + "."


def _scenario(settings: Settings, outcome: Outcome) -> Scenario:
    stated = settings.scenario
    if settings.data is None:
        return outcome.assumptions.with_strength(outcome.assumptions.completed(stated))
    from ssray.data.loading import load_cohort  # with pandas
    from ssray.runs.own_data.file_scenario import completed

    if settings.command == "predictors":
        stated = replace(stated.with_one_predictor(), predictors=None)
    return outcome.assumptions.with_strength(
        completed(stated, load_cohort(settings.data, outcome, keeping(settings)))[0]
    )


def _validation(settings: Settings) -> Approximation:
    run = ValidationRun(settings)
    if run.power:
        return Approximation(
            "No formula covers this", ["The full answer simulates it."], run.warnings
        )
    if not run.has_formula:
        return Approximation(
            "No formula covers a time to event", ["The full answer simulates it."], run.warnings
        )
    sizes = run.formula_sizes()
    n, name = settings.n or max(sizes.values()), max(run.targets, key=lambda name: sizes[name])
    labels = {key: run.outcome.words.width_label(key) for key in sizes}
    widths = "; ".join(f"{labels[key]} {width:.3g}" for key, width in run.widths(n).items())
    headline = (
        f"At n = {n:,}, a width of {run.widths(n)[name]:.3g} for {labels[name]}"
        if settings.n
        else f"{n:,} patients"
    )
    curve = Curve(
        f"Width of the 95% interval for {labels[name]}",
        run.targets[name],
        lambda n: run.widths(round(n))[name],
    )
    notes = []
    if settings.assurance:
        notes.append("The formulas meet each width on average. The full answer adds the assurance.")
    share, needed = run.plan.scenario.prevalence, max(sizes.values())
    numbers = Numbers(run.outcome.name, share, settings.n, needed, widths=run.widths(n))
    return Approximation(
        headline,
        [f"Widths of 95% intervals: {widths}."],
        notes + run.warnings,
        _drawn(curve, n),
        numbers,
    )


def approximate(command: str, config: Mapping[str, Any]) -> Approximation:
    settings = Settings.read(command, config)
    if command == "analytic":
        run = AnalyticRun(settings)
        whose = f"By {run.outcome.words.authors}’s criteria, which aim at average performance."
        return Approximation(f"About {run.formulas.best:,} patients", [whose])
    if command == "validation":
        return _validation(settings)
    if command == "assess":
        notes = make_run(command, config).warnings
        return Approximation("Ready to assess", ["The full answer takes a moment."], notes)
    if settings.existing.stated() or (settings.data and settings.data.risk):
        notes = make_run(command, config).warnings
        return Approximation(
            "No formula covers an update", ["The full answer simulates it."], notes
        )
    outcome = outcome_named(settings.scenario.outcome)
    scenario, criteria = (
        _scenario(settings, outcome),
        [c for c in settings.criterion if c.has_formula],
    )
    notes = list(outcome.assumptions.contradictions(scenario))
    plain = (
        scenario.binary_predictors
        or settings.data
        or scenario.c_statistic_sd
        or scenario.prevalence_sd
    )
    curved = shape_of(scenario) or (settings.data and settings.data.truth)
    if plain or curved or criteria != settings.criterion or list(settings.method) != ["mle"]:
        notes.append(
            "This estimate is for the calibration slope of an ordinary regression, with "
            "bell-shaped predictors and straight-line effects, if your guesses are right. The full "
            "answer allows for the rest, and may differ."
        )
    steps = any(analysis.steps for analysis in settings.method.values())
    if steps or settings.missing.stated() or settings.centres.differ or settings.holdout:
        notes.append(
            "This estimate ignores missing values, a test set, centres and steps before the fit. "
            "The full answer allows for them, and may be much larger."
        )
    criteria, n, affordable = criteria or [Criterion()], None, None
    if command != "size" and not (command == "predictors" and settings.data and settings.n is None):
        given = checks.as_list(settings.n) if command == "evaluate" else [settings.n]
        n = max(checks.whole("n", one, 10, limits.CELLS) for one in given or [None])
    scenario = scenario.with_one_predictor() if command == "predictors" else scenario
    scenario.require(*outcome.assumptions.needs)
    if command == "predictors":
        n = n or _rows(settings, outcome)
        found = by_formula(outcome, scenario, criteria, n)
        best, line = _others(found)
        affordable = found[best] or 0
        headline = f"About {counted(affordable, 'predictor parameter')}"
        scenario = replace(scenario, predictors=found[best] or 1)
    formulas = outcome.formulas.sizes(scenario, criteria)
    if not formulas.refined:
        notes.append(
            "Riley’s criteria aim at average performance. The full answer may be far from them."
        )
    curve = _curve(outcome, scenario, criteria[0])
    if command != "predictors":
        line = _others(vars(formulas))[1].replace("By ", "The size that is needed, by ", 1)
        headline = f"About {formulas.best:,} patients"
    share = None if scenario.categories else scenario.share
    numbers = Numbers(outcome.name, share, n, formulas.best, criteria[0], affordable)
    if getattr(settings.scenario, outcome.assumptions.strength) is None:
        numbers.strength = getattr(scenario, outcome.assumptions.strength)
    if command == "evaluate" and n:
        value = curve.at(n)
        numbers.value = value if math.isfinite(value) else None
        headline = f"{curve.label}: " + (
            f"about {value:.2f}" if math.isfinite(value) else "beyond the formula"
        )
    implied = implied_phrase(outcome.assumptions.implied(scenario, n or formulas.best))
    return Approximation(
        headline,
        [line, f"{implied}."],
        notes,
        _drawn(curve, n or int(float(f"{formulas.best:.3g}")), formulas.best),
        numbers,
    )


def _rows(settings: Settings, outcome: Outcome) -> int:
    from ssray.data.loading import load_cohort  # with pandas

    assert settings.data is not None
    return load_cohort(settings.data, outcome, keeping(settings)).sample.n
