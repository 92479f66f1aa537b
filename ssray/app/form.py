"""The page's fields, from the declared keys, and a config from what was typed into them."""

import contextlib
from collections.abc import Mapping
from functools import cache
from typing import Any

from ssray.analysis.analysis import keys_for
from ssray.analysis.methods.registry import METHODS
from ssray.api.keys import DELIVERY, all_keys
from ssray.base.errors import InputError
from ssray.data.options import InMemory
from ssray.runs.commands.sweep import with_values
from ssray.settings import checks
from ssray.settings.keys import Key
from ssray.settings.typed_text import OWN_WORDS, split, text_value

QUESTIONS = {
    "size": "How many patients do I need?",
    "predictors": "How many predictors can I afford?",
    "evaluate": "How good a model will my patients give?",
    "validation": "How many patients to validate a model?",
}
# A request can name no path, no code to import and no place to run or write.
_NEVER = ("data.path", "data.example", "method.estimator", "scenario")


@cache
def _offered() -> dict[str, Key]:
    return {
        name: one
        for name, one in all_keys().items()
        if name not in _NEVER and name.partition(".")[0] not in DELIVERY
    }


def _field(name: str, one: Key) -> dict[str, Any]:
    group, _, own = name.partition(".")
    words = (
        (own if group in ("scenario", "method", "data") else name)
        .replace("_", " ")
        .replace(".", ": ")
    )
    return {
        "key": name,
        "label": one.label or (words or name).capitalize(),
        "help": one.meaning,
        "type": one.kind.type,
        "allowed": one.kind.allowed,
        "options": one.kind.options,
        "default": one.unset or ("" if one.default is None else checks.show(one.default)),
        "questions": one.commands,
        "outcomes": one.outcomes,
        "methods": [method for method in METHODS if own in keys_for(method)]
        if group == "method" and own
        else None,
        "usual": one.usual,
    }


def description() -> dict[str, Any]:
    return {"questions": QUESTIONS, "fields": [_field(*entry) for entry in _offered().items()]}


def _plain(text: str) -> Any:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return {"true": True, "false": False, "null": None}.get(text, text)


def _value(name: str, one: Key, typed: Any) -> Any:
    if (
        one.kind.type == "names"
        and isinstance(typed, list)
        and all(isinstance(v, str) for v in typed)
    ):
        return typed
    if not isinstance(typed, str) or not typed.strip():
        raise InputError(f"{name} must be given as text.", key=name)
    if one.kind.allowed == "a column":
        return typed
    if one.kind.type in OWN_WORDS:
        return text_value(name, typed.strip(), one.kind.type)
    if one.kind.type == "numbers" and len(items := split(typed.strip("[] "))) > (
        name == "individual.risk"
    ):
        return list(map(_plain, items))
    return _plain(typed.strip())


def config_of(question: Any, values: Any, file: InMemory | None) -> dict[str, Any]:
    """The arguments of the question's function."""
    checks.choice("question", question, QUESTIONS)
    if not isinstance(values, Mapping):
        raise InputError("The values must be a mapping from key to text.")
    settings: dict[str, Any] = {"data.path": file} if file else {}
    for name, typed in values.items():
        one = _offered().get(name)
        if (
            one is None
            or question not in (one.commands or ())
            or (name.startswith("data.") and not file)
        ):
            raise InputError(f"{name} is not a field of this question.", key=name)
        settings[name] = _value(name, one, typed)
    groups = {key.partition(".")[0] for key in settings}
    return with_values(
        {g: all_keys()[g].default for g in ("method", "criterion") if g in groups}, settings
    )


def problem(error: Exception) -> dict[str, Any]:
    """For the page, which shows it at its field if it has one."""
    key = error.key if isinstance(error, InputError) else None
    return {"error": str(error), "field": key if key in _offered() else None}
