"""An answer in words, whether it comes from a formula or from a simulation."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ssray.api.approximate import Numbers
from ssray.base.phrases import counted, listed, percent
from ssray.base.quantity import IMPROVEMENT
from ssray.measures.criterion import Criterion
from ssray.outcomes import outcome_named
from ssray.report.view import view_of
from ssray.report.words import number
from ssray.results.records import AnalyticRecord, AssessRecord, SimulatedRecord, ValidationRecord


class InWords(NamedTuple):
    answer: str
    meaning: list[str]


def rounded(n: int) -> str:
    """A formula is good for three figures."""
    return f"{round(n, min(3 - len(str(n)), 0)):,}"


def _patients(count: str, events: int | None) -> str:
    return f"{count} patients" + (f" ({events:,} events)" if events else "")


def _is_usual(aim: Criterion) -> bool:
    return (aim.measure, aim.lower, aim.upper) == ("slope", Criterion().lower, Criterion().upper)


def _is_any_gain(aim: Criterion) -> bool:
    return (aim.measure, aim.lower, aim.upper) == (IMPROVEMENT.measure, 0.0, None)


def _good_model(aim: Criterion) -> str:
    if _is_any_gain(aim):
        return "a better model than the existing one"
    return "a well calibrated model" if _is_usual(aim) else "an acceptable model"


def _chance(chance: float) -> str:
    if chance < 0.01:
        return "less than a 1% chance"
    if chance > 0.999:
        return "more than a 99% chance"
    text = percent(chance)
    return f"{'an' if text.startswith(('8', '11%', '18%')) else 'a'} {text} chance"


def _label(measure: str, outcome: str) -> str:
    """It follows "the"."""
    return (
        "C-statistic" if measure == "c_statistic" else outcome_named(outcome).words.label(measure)
    )


def _aim(aim: Criterion, outcome: str) -> str:
    """It follows "for"."""
    if aim.probability:
        return f"{_chance(aim.probability)} of {_good_model(aim)}"
    label = _label(aim.measure, outcome)
    if aim.name in ("sd", "width"):
        spread = "an SD" if aim.name == "sd" else "a 95% range"
        return f"{spread} of at most {aim.target:g} in the {label}"
    target = f"within {aim.within:g} of the best possible" if aim.within else f"of {aim.target:g}"
    return f"a {aim.name} {label} {target}"


def _definition(aim: Criterion, outcome: str) -> list[str]:
    if not aim.probability:
        return []
    if _is_any_gain(aim):
        return ["Better means that, in new patients, its predictions are nearer to the outcomes."]
    if aim.within:
        bounds = f"within {aim.within:g} of the best possible"
    elif aim.lower is None or aim.upper is None:
        bounds = f"at most {aim.upper:g}" if aim.lower is None else f"at least {aim.lower:g}"
    else:
        bounds = f"between {aim.lower:g} and {aim.upper:g}"
    word = "Well calibrated" if _is_usual(aim) else "Acceptable"
    where = "in new patients and in every subgroup" if aim.subgroups else "in new patients"
    return [f"{word} means that, {where}, the model’s {_label(aim.measure, outcome)} is {bounds}."]


def _derived(strength: float | None, outcome: str) -> list[str]:
    """The C or R² that the user did not type, so that they can judge it."""
    words = _label(outcome_named(outcome).assumptions.strength, outcome)
    return (
        [f"The {words} is taken to be {strength:.2f}. If that is too hopeful, state your own."]
        if strength
        else []
    )


def _at_n(n: int, value: float | None, aim: Criterion, statistic: str, needed: str) -> str:
    if value is None:
        said = f"With {n:,} patients no estimate can be given."
    elif aim.probability:
        said = f"With {n:,} patients there is {_chance(value)} of {_good_model(aim)}."
    else:
        said = f"With {n:,} patients the {statistic} is {value:.3g}."
    target = percent(aim.probability) if aim.probability else f"{aim.target or 0:g}"
    return f"{said} For {target} you need about {needed}." if needed else said


def _affordable(n: int, count: int, aims: str) -> str:
    if not count:
        return f"With {n:,} patients not even one predictor gives {aims}."
    return (
        f"With {n:,} patients you can afford {counted(count, 'predictor parameter')}, for {aims}."
    )


def _validation(
    n: int, events: int | None, given: bool, widths: Mapping[str, float], outcome: str
) -> InWords:
    words = outcome_named(outcome).words
    each = listed(f"{width:.2g} for {words.width_label(name)}" for name, width in widths.items())
    patients = _patients(f"{n:,}", events)
    whole = "A width is that of the whole 95% confidence interval: 0.2 means ±0.1."
    if "oe" in widths:
        whole += " O/E is the observed number of events over the number that the model expects."
    if given:
        return InWords(f"With {patients} expect intervals of width {each}.", [whole])
    return InWords(
        f"You need about {patients} to validate the model.",
        [f"Expect intervals of width {each}. {whole}"] if each else [],
    )


def by_formula(question: str, found: Numbers) -> InWords:
    aim, outcome = found.criterion, found.outcome
    n = found.n or found.needed or 0
    events = round(n * found.share) if found.share else None
    if aim is None:
        return _validation(n, events, found.n is not None, found.widths, outcome)
    needed = rounded(found.needed or 0)
    if question == "size":
        answer = f"You need about {_patients(needed, events)} for {_aim(aim, outcome)}."
    elif question == "predictors":
        answer = _affordable(n, found.parameters or 0, _aim(aim, outcome))
    else:
        answer = _at_n(n, found.value, aim, f"{aim.name} calibration slope", needed)
    return InWords(answer, _definition(aim, outcome) + _derived(found.strength, outcome))


def _typical_models(record: SimulatedRecord) -> list[str]:
    ranges = []
    if record.curve or len(record.methods or ()) > 1:
        return []
    for name in ("slope", "c_statistic", "r2"):
        found = record.measures.get(name)
        if found and found.q025 is not None and found.q975 is not None:
            ranges.append(
                f"the {_label(name, record.outcome)} was {found.q025:.2f} to {found.q975:.2f}"
            )
    return [f"In 95% of the simulated studies {listed(ranges)}."] if ranges else []


def _needed_by_formula(record: SimulatedRecord, aims: list[Criterion]) -> str:
    """Only where the formula is about the same method."""
    if list(record.methods or ["mle"]) != ["mle"] or not all(aim.has_formula for aim in aims):
        return ""
    if not view_of(record).is_textbook:  # type: ignore[attr-defined]
        return ""
    formulas = outcome_named(record.outcome).formulas
    needed = formulas.sizes(record.scenario, aims, ["refined"]).refined
    return f"{rounded(needed)}, by formula" if needed else ""


def simulated(record: Any, headline: str) -> InWords:
    """A run that found no answer, or compared several things, keeps its own headline."""
    if isinstance(record, AssessRecord):
        return _assessed(record)
    if isinstance(record, AnalyticRecord):
        return InWords(f"By the published formulas you need {record.analytic.best:,} patients.", [])
    if record.n is None or record.status not in ("done", "converged"):
        return InWords(headline, [])
    if isinstance(record, ValidationRecord):
        medians = {
            name: record.simulated[name].median
            for name in record.targets
            if name in record.simulated
        }
        widths = {name: width for name, width in (medians | record.widths).items() if width}
        said = _validation(record.n, record.events, "n" in record.config, widths, record.outcome)
        if record.rival:
            said = said._replace(answer=_two_models(record) or said.answer)
        return InWords(said.answer, _what_decides(record) + said.meaning)
    aims, outcome = Criterion.read(record.config["criterion"]), record.outcome
    wanted = listed(_aim(aim, outcome) for aim in aims)
    if record.command == "size":
        answer = f"You need about {_patients(f'{record.n:,}', record.events)} for {wanted}."
        if record.recruit:
            answer += f" Some will have incomplete data, so recruit {record.recruit:,}."
    elif record.command == "predictors":
        answer = _affordable(record.n, record.predictors, wanted)
    elif len(record.criteria) == 1 and len(record.methods or ()) == 1 and not record.curve:
        (judged,), needed = record.criteria, _needed_by_formula(record, aims)
        answer = _at_n(record.n, judged.estimate, aims[0], judged.statistic, needed)
    else:
        answer = headline
    definitions = [line for aim in aims for line in _definition(aim, outcome)]
    key = outcome_named(outcome).assumptions.strength
    typed = record.config["scenario"] | record.config.get("existing", {})
    strength = None if key in typed else getattr(record.scenario, key)
    return InWords(answer, definitions + _derived(strength, outcome) + _typical_models(record))


def _two_models(record: ValidationRecord) -> str:
    patients, aim = _patients(f"{record.n:,}", record.events), "showing which model is better"
    if "n" not in record.config:
        power = f", with {_chance(record.power)} of {aim}" if record.power else ""
        return f"You need about {patients} to compare the two models{power}."
    if record.power_at_n is None:
        return ""
    return f"With {patients} there is {_chance(record.power_at_n)} of {aim}."


def _assessed(record: AssessRecord) -> InWords:
    key, slope = outcome_named(record.outcome).assumptions.strength, record.performance["slope"]
    said = f"In {_patients(f'{record.rows:,}', record.events)} the model’s"
    strength = record.performance[key].value
    said += f" {_label(key, record.outcome)} is {number(strength, 2)}"
    if slope.interval is None:
        return InWords(f"{said}.", [])
    low, high = slope.interval
    if high < 1.0:
        meaning = "Its predictions are too extreme: the high ones too high, or the low too low."
    elif low > 1.0:
        meaning = "Its predictions are too alike: patients differ more than it says."
    else:
        meaning = "The slope’s interval includes 1, which is the slope of a well calibrated model."
    said += f", and its calibration slope is {number(slope.value, 2)}."
    return InWords(said, [meaning] if low > 0.0 or high > 1.0 else [])


def _what_decides(record: ValidationRecord) -> list[str]:
    label = outcome_named(record.outcome).words.width_label
    sizes = {name: n for name in record.targets if (n := record.by_measure.get(name))}
    if "n" in record.config or len(sizes) < 2:
        return []
    most = max(sizes, key=lambda name: sizes[name])
    others = listed(f"{n:,} for {label(name)}" for name, n in sizes.items() if name != most)
    return [
        f"The interval for {label(most)} asks for most. On their own, the others need {others}."
    ]


def figures(record: Any) -> dict[str, str]:
    """The rows of an answer in the table that compares them."""
    if isinstance(record, AssessRecord):
        label = outcome_named(record.outcome).words.label
        found = {label(name): number(one.value, 3) for name, one in record.performance.items()}
        return {"Patients": f"{record.rows:,}", **found}
    if isinstance(record, AnalyticRecord):
        return {"Patients": f"{record.analytic.best:,}"}
    counts = {
        "Patients": record.n,
        "To recruit": getattr(record, "recruit", None),
        "Events": record.events,
        "Predictors affordable": getattr(record, "predictors", None),
    }
    rows = {name: f"{count:,}" for name, count in counts.items() if count is not None}
    if interval := getattr(record, "interval", None):
        rows["Simulation’s 95% interval"] = "{:,} to {:,}".format(*interval)
    if isinstance(record, SimulatedRecord) and record.data:
        scenario, key = record.scenario, outcome_named(record.outcome).assumptions.strength
        share = f"{percent(scenario.prevalence)} with the outcome, " if scenario.prevalence else ""
        strength = f"{_label(key, record.outcome)} {getattr(scenario, key):.2f}"
        rows["With the file"] = f"{share}{strength}, {counted(scenario.parameters, 'parameter')}"
    if record.command == "evaluate" and len(record.criteria) == len(record.methods) == 1:
        aim, value = Criterion.read(record.config["criterion"])[0], record.criteria[0].estimate
        if value is not None and aim.probability:
            rows[f"Chance of {_good_model(aim)}"] = percent(value)
        elif value is not None:
            rows[record.criteria[0].statistic] = f"{value:.3g}"
    return rows
