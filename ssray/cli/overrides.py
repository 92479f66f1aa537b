"""Reading key=value in Hydra's grammar, except where the value is the user's own text.

That grammar has no place for the spaces, accents and brackets in paths and column names.
"""

import itertools
import os
from collections.abc import Callable, Sequence
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, QuotedString
from hydra.errors import HydraException

from ssray.api.keys import all_keys
from ssray.base import limits
from ssray.base.errors import InputError
from ssray.runs.settings import PLAIN_GROUPS
from ssray.settings import checks, r_names
from ssray.settings.typed_text import OWN_WORDS, split, text_value

_DEEPEST = 20


def by_column(key: str) -> tuple[str, str] | None:
    """For a key such as data.reference.sex: its mapping, and the column."""
    mapping = ".".join(key.split(".")[:2])
    declared = all_keys(of_methods=False).get(mapping)
    mapped = (
        mapping != key and declared and (declared.kind.type == "columns" or declared.kind.by_column)
    )
    return (mapping, key[len(mapping) + 1 :]) if mapped else None


def kind_of(key: str) -> str:
    declared = all_keys(of_methods=False).get(key)
    if declared:
        return declared.kind.type
    if by_column(key):
        return "values"
    return "text" if key.endswith(".dir") else ""


def check_key(key: str) -> None:
    if key in all_keys(key.startswith("method.")) or key in ("data", *PLAIN_GROUPS):
        return
    if key.startswith("method.estimator.") or by_column(key):
        return
    # The nearest key, also for one typed without its group or in the wrong one.
    spellings = {known.rpartition(".")[2]: known for known in reversed(all_keys())}
    spellings |= {known: known for known in all_keys()}
    close = spellings.get(key.rpartition(".")[2]) or spellings.get(checks.closest(key, spellings))
    hint = r_names.hint(key.rpartition(".")[2]) or (f" Did you mean {close}?" if close else "")
    raise InputError(f"{key} is not a key.{hint} `ssray COMMAND --help` lists them.")


def split_override(argument: str) -> tuple[str, str]:
    key, equals, text = argument.partition("=")
    key = key.lstrip("+").strip()
    if key.startswith("~"):
        key, equals, text = key[1:], "=", "null"
    if not equals or not key or key.startswith("-"):
        raise InputError(f"{argument} is not understood: write key=value, with no spaces around =.")
    return key, text


def parse_override(
    key: str, text: str, multirun: bool, presets: Callable[[str], Sequence[str]]
) -> tuple[list[Any], bool]:
    """The key's values, and whether they are a sweep."""
    if not text.strip():
        raise InputError(f"{key} has no value: write {key}=VALUE, with no space after =.")
    if (kind := kind_of(key)) in OWN_WORDS:
        return _text_values(key, text, multirun, kind)
    if max(itertools.accumulate((c in "[{(") - (c in "]})") for c in text)) > _DEEPEST:
        raise InputError(f"{key} has brackets nested more than {_DEEPEST} deep.")
    try:
        override = OverridesParser.create().parse_override(f"{key}={text}")
    except HydraException:
        return [text], False  # the key's own check says what it allows
    if not override.is_sweep_override():
        return [_plain(override.value())], False
    if not multirun:
        decimal = (
            f", write {text.replace(',', '.')} for a decimal"
            if text.replace(",", "", 1).isdigit()
            else ""
        )
        raise InputError(
            f"{key}={text} has several values: add -m to sweep them{decimal}, or use [a,b] for a "
            "list."
        )
    if isinstance(pattern := override._value, Glob):
        return pattern.filter(list(presets(key))), True
    if not override.is_discrete_sweep():
        raise InputError(
            f"{key}={text} cannot be swept: list the values, or use range(start,stop,step)."
        )
    values = list(itertools.islice(override.sweep_iterator(), limits.SWEEP_POINTS + 1))
    if len(values) > limits.SWEEP_POINTS:
        raise InputError(
            f"{key}={text} has too many values: a sweep's limit is {limits.SWEEP_POINTS:,} points."
        )
    return [round(v, 12) if isinstance(v, float) else _plain(v) for v in values], True


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.text if isinstance(value, QuotedString) else value


def _text_values(key: str, text: str, multirun: bool, kind: str) -> tuple[list[Any], bool]:
    whole = not multirun or key in ("output", "data.decimal") or key.startswith("hydra.")
    values = [
        text_value(key, item, kind)
        for item in ([text] if whole or os.path.exists(text) else split(text))
    ]
    return values, len(values) > 1
