"""A config from what was typed into the page, checked against the declared keys."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from ssray.api.keys import DELIVERY, all_keys
from ssray.app.typed_numbers import number_in, numbers_in, read_back
from ssray.app.wording import ASKS, QUESTIONS
from ssray.base.errors import InputError
from ssray.data.options import READING, InMemory
from ssray.runs.commands.sweep import with_values
from ssray.settings import checks
from ssray.settings.keys import OUTCOMES, SIMULATED, Key
from ssray.settings.typed_text import OWN_WORDS, text_value

# A request can name no path, no code to import and no place to run or write.
_NEVER = ("data.path", "data.example", "method.estimator", "scenario", "model")
_NUMERIC = ("number", "whole", "numbers")


@cache
def offered() -> dict[str, Key]:
    return {
        name: one
        for name, one in all_keys().items()
        if name not in _NEVER and name.partition(".")[0] not in DELIVERY
    }


def _value(name: str, one: Key, typed: Any) -> Any:
    kind = one.kind.type
    if kind == "names" and isinstance(typed, list) and all(isinstance(v, str) for v in typed):
        return typed
    if not isinstance(typed, str) or not typed.strip():
        raise InputError(f"{name} must be given as text.", key=name)
    if one.kind.allowed == "a column" or name == "data.sheet":
        return typed
    text = typed.strip()
    if name == "n" and ";" in text:
        return [number_in(item.strip(), count=True) for item in text.split(";") if item.strip()]
    if name == "method" and text.startswith("["):
        return text.strip("[]").split(",")
    if kind in OWN_WORDS:
        return text_value(name, text, kind)
    if kind == "numbers":
        items = numbers_in(text)
        return (
            items[0] if name in ("individual.risk", "missing.share") and len(items) == 1 else items
        )
    return text if text in one.kind.options else number_in(text, count=kind == "whole")


def command_for(question: Any, values: Any) -> Any:
    """An outcome that is not simulated gets the formulas."""
    outcome = values.get("scenario.outcome") if isinstance(values, Mapping) else None
    return "analytic" if question == "size" and outcome in OUTCOMES[len(SIMULATED) :] else question


def settings_of(question: Any, values: Any, file: InMemory | None) -> dict[str, Any]:
    """By dotted key."""
    checks.choice("question", question, QUESTIONS)
    if not isinstance(values, Mapping):
        raise InputError("The values must be a mapping from key to text.")
    settings: dict[str, Any] = {"data.path": file} if file else {}
    for name, typed in values.items():
        one = offered().get(name)
        if (
            one is None
            or command_for(question, values) not in (one.commands or ())
            or (name.startswith("data.") and not file)
        ):
            raise InputError(f"{name} is not a field of this question.", key=name)
        settings[name] = _value(name, one, typed)
    return settings


def config_of(question: Any, values: Any, file: InMemory | None) -> dict[str, Any]:
    """The arguments of the question's function."""
    settings = settings_of(question, values, file)
    if not file and QUESTIONS[question].needs_file:
        raise InputError("Choose a file that has each patient's outcome and prediction.")
    if file and question in READING and "data.risk" not in settings:
        raise InputError(
            "data.risk is missing: give the column of the model's predicted risks.", key="data.risk"
        )
    groups = {key.partition(".")[0] for key in settings}
    return with_values(
        {g: all_keys()[g].default for g in ("method", "criterion") if g in groups}, settings
    )


def as_read(values: Mapping[str, Any]) -> dict[str, str]:
    """By key, how each number that could be in doubt was read."""
    shares = {ask.key for ask in ASKS if ask.share}
    remarks = {
        name: read_back(values[name].strip(), _value(name, one, values[name]), name in shares)
        for name, one in offered().items()
        if name in values and one.kind.type in _NUMERIC
    }
    return {name: remark for name, remark in remarks.items() if remark}
