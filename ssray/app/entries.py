"""From a run's config back to the form, so that any answer can be compared and edited."""

import os
import re
from collections.abc import Iterator, Mapping
from typing import Any

from ssray.app.form import offered
from ssray.app.layout import conditions
from ssray.app.typed_numbers import written
from ssray.app.wording import ASKS, Ask
from ssray.data.options import READING
from ssray.measures.criterion import Criterion
from ssray.runs.settings import OWN_DEFAULTS
from ssray.settings import checks
from ssray.settings.typed_text import OWN_WORDS


def _flattened(config: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for group, values in config.items():
        if not isinstance(values, Mapping):
            yield group, values
            continue
        for name, value in values.items():
            yield group if name == "name" else f"{group}.{name}", value


def _defaults(question: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    defaults = {key: one.default for key, one in offered().items()} | OWN_DEFAULTS.get(question, {})
    aim = settings.get("criterion")
    usual = vars(Criterion(aim if aim in ("median", "mean") else "prap"))
    on_slope = settings.get("criterion.measure", "slope") == "slope"
    has_bounds = on_slope and not settings.get("criterion.within") and aim not in ("sd", "width")
    for name in ("lower", "upper", "target"):
        defaults[f"criterion.{name}"] = usual[name] if has_bounds else None
    defaults["criterion.probability"] = usual["probability"] if aim in ("prap", None) else None
    if question not in READING or "rival.c_statistic" in settings:  # no width counts unless given
        defaults |= {key: None for key in defaults if key.startswith("width.")}
    if "data.time" in settings:  # with a file, no dropout is a statement
        defaults["scenario.dropout"] = None
    return defaults


def _own_words(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{_own_words(name)}:{_own_words(item)}" for name, item in value.items())
        return f"{{{','.join(pairs)}}}"
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_own_words, value))}]"
    text = checks.show(value)
    if re.fullmatch(r"[\w.-]+", text) and text != "null":
        return text
    return f'"{text}"' if "'" in text else f"'{text}'"


def _text(ask: Ask, value: Any) -> Any:
    kind = offered()[ask.key].kind
    if kind.allowed == "columns":
        return checks.as_list(value)
    if kind.type in OWN_WORDS and kind.type != "text":
        return _own_words(value)
    return written(value, ask.share)


def _ask_for(key: str, value: Any, context: Mapping[str, str]) -> Ask | None:
    fitting = [
        ask
        for ask in ASKS
        if ask.key == key
        and ask.initial in ("", checks.show(value))
        and all(now in conditions(ask).get(name, [now]) for name, now in context.items())
    ]
    return max(fitting, key=lambda ask: ask.initial, default=None)


def _task(question: str, settings: Mapping[str, Any]) -> str:
    if question in READING:
        return "fixed"
    if not any(key.startswith(("existing.", "data.risk")) for key in settings):
        return "new"
    markers = ("scenario.predictors", "data.predictors", "data.formula")
    return "extend" if any(settings.get(key) for key in markers) else "recalibrate"


def entries_of(question: str, config: Mapping[str, Any]) -> dict[str, Any]:
    """The text of each field, the file's name, and the settings that no field can hold."""
    settings = dict(_flattened(config))
    if isinstance(several := settings.get("method"), list):
        names = [one["name"] if isinstance(one, Mapping) else one for one in several]
        if not any(isinstance(one, Mapping) and len(one) > 1 for one in several):
            usual = any(_own_words(names) in ask.options for ask in ASKS)
            settings["method"] = _own_words(names) if usual else names
    path, defaults = settings.pop("data.path", None), _defaults(question, settings)
    context = {
        "question": question,
        "scenario.outcome": settings.get("scenario.outcome", "binary"),
        "file": "yes" if path else "no",
        "task": _task(question, settings),
    }
    entries: dict[str, Any] = {}
    if context["task"] in ("recalibrate", "extend"):
        entries["task"] = context["task"]
    others: dict[str, str] = {}
    for key, value in settings.items():
        if value == defaults.get(key):
            continue
        ask = _ask_for(key, value, context)
        choices = {n: v[0] for n, v in (ask.when if ask else {}).items() if n not in offered()}
        choices = {name: choice for name, choice in choices.items() if name not in context}
        clashes = any(entries.get(name, choice) != choice for name, choice in choices.items())
        if ask is None or clashes or (ask.options and value not in list(ask.options)):
            others[key] = _own_words(value)
        else:
            entries |= choices | {ask.name: _text(ask, value)}
    name = os.path.basename(os.fspath(path)) if path else None
    return {"entries": entries, "file_name": name, "others": others}
