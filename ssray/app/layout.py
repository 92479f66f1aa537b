"""The form as the page gets it: the table of wording, joined to the declared keys."""

from functools import cache
from typing import Any

from ssray.analysis.analysis import keys_for
from ssray.analysis.methods.registry import METHODS
from ssray.app.form import offered
from ssray.app.typed_numbers import number_in, written
from ssray.app.wording import ASKS, QUESTIONS, SECTIONS, Ask, Question, When
from ssray.outcomes import outcome_named
from ssray.runs.settings import EVALUATE_REPLICATES
from ssray.settings import checks
from ssray.settings.keys import OUTCOMES, SIMULATED, Key

_YES_OR_NO = {"true": "Yes", "false": "No"}
# Where the declared default is worded for other commands too.
_DEFAULTS = {"replicates": f"{EVALUATE_REPLICATES:,}", "threshold@validation": "none"}
_DEFAULTS["power"] = "0.8"
_DEFAULTS |= {f"width.{name}@test": "none" for name in ("slope", "c_statistic", "r2")}


def name_of(key: str) -> str:
    """In a table or a message."""
    asks = sorted((ask for ask in ASKS if ask.key == key), key=lambda ask: bool(ask.meaning))
    return asks[0].short or asks[0].label if asks else key


def _methods_with(key: str) -> list[str] | None:
    group, _, own = key.partition(".")
    return (
        [name for name in METHODS if own in keys_for(name)] if group == "method" and own else None
    )


def _default(one: Key) -> str:
    return one.unset or ("" if one.default is None else checks.show(one.default))


def conditions(ask: Ask) -> When:
    """Its own, narrowed by what its key is declared to belong to."""
    when = dict(ask.when)
    if (one := offered().get(ask.key)) is None:
        return when
    # An outcome that is not simulated is answered by `analytic`.
    commands = one.commands or ()
    simulated_only = "size" in commands and "analytic" not in commands
    outcomes = [o for o in one.outcomes if o in SIMULATED or not simulated_only]
    declared = {
        "question": ("size",) if one.commands == ("analytic",) else one.commands,
        "scenario.outcome": outcomes if len(outcomes) < len(OUTCOMES) else None,
        "method": _methods_with(ask.key),
        "file": ["yes"] if ask.key.startswith("data.") else None,
    }
    for name, values in declared.items():
        if values is not None:
            when[name] = tuple(value for value in values if value in when.get(name, values))
    return when


def _option_conditions(ask: Ask, option: str) -> When:
    if option in ask.option_when:
        return ask.option_when[option]
    if ask.key == "method":
        suited = [o for o in SIMULATED if outcome_named(o).family.code in METHODS[option].families]
    elif ask.key == "criterion.measure":
        suited = [o for o in SIMULATED if option in outcome_named(o).simulator.measures]
    else:
        return {}
    return {"scenario.outcome": tuple(suited)}


def _ask(ask: Ask) -> dict[str, Any]:
    one = offered().get(ask.key)
    options = _YES_OR_NO if one and one.kind.type == "flag" else ask.options
    default = _DEFAULTS.get(ask.name, _default(one)) if one else ""
    return {
        "name": ask.name,
        "key": ask.key if one else None,
        "section": ask.section,
        "label": ask.label,
        "short": ask.short or ask.label,
        "help": ask.help,
        "when": conditions(ask),
        "options": [
            {"value": value, "words": words, "when": _option_conditions(ask, value)}
            for value, words in options.items()
        ],
        "buttons": ask.buttons,
        "column": bool(one and one.kind.allowed == "a column"),
        "default": written(number_in(default), share=True) if ask.share and default else default,
        "initial": ask.initial,
    }


def _field(name: str, one: Key) -> dict[str, Any]:
    return {
        "key": name,
        "label": name_of(name),
        "help": one.meaning,
        "type": one.kind.type,
        "allowed": one.kind.allowed,
        "options": one.kind.options,
        "default": _default(one),
        "questions": one.commands,
        "outcomes": one.outcomes,
        "methods": _methods_with(name),
        "usual": one.usual,
    }


def _about(question: Question) -> dict[str, Any]:
    return question._asdict() | {"file_outcomes": SIMULATED}


@cache
def description() -> dict[str, Any]:
    return {
        "questions": {name: question.words for name, question in QUESTIONS.items()},
        "about_questions": {name: _about(question) for name, question in QUESTIONS.items()},
        "sections": {name: section._asdict() for name, section in SECTIONS.items()},
        "asks": [_ask(ask) for ask in ASKS],
        "fields": [_field(*entry) for entry in offered().items()],
    }
