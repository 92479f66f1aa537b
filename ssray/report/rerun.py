"""The command that makes a result again."""

import os
import re
from collections.abc import Iterator, Mapping
from typing import Any

from ssray.base.quoting import portable, quoted
from ssray.results.records import Record

_BARE = re.compile(r"[A-Za-z_][\w.]*", re.ASCII)
_PYTHON_OBJECT = re.compile(r"<(DataFrame|\S+ [0-9a-f]{10})>")
_NAMED = ("method", "criterion")


def _written(value: Any, raw: bool = False) -> str:
    """In Hydra's grammar or, for the data keys, as the user's own text."""
    if isinstance(value, Mapping):
        return (
            "{"
            + ",".join(
                f"{_written(key) if raw else key}:{_written(item)}" for key, item in value.items()
            )
            + "}"
        )
    if isinstance(value, list):
        return "[" + ",".join(_written(item) for item in value) + "]"
    if not isinstance(value, str):
        return "null" if value is None else repr(value).lower()
    if _BARE.fullmatch(value) and value.lower() not in ("null", "true", "false", "inf", "nan"):
        return value
    if raw and value != "null" and not set(value) & set("'\",["):
        return value
    return f"'{value}'" if "'" not in value else f'"{value}"'


def _overrides(config: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in config.items():
        key = prefix + name
        if isinstance(value, Mapping) and key != "method.estimator" and prefix != "data.":
            yield from _overrides(value, f"{key}.")
        elif (
            value is not None or key in ("criterion.lower", "criterion.upper") or prefix == "width."
        ):
            key = key.removesuffix(".name") if prefix[:-1] in _NAMED else key
            yield f"{key}={_written(value, raw=key.startswith('data.'))}"


def _has_python_object(value: Any) -> bool:
    if isinstance(value, Mapping | list):
        return any(map(_has_python_object, value.values() if isinstance(value, Mapping) else value))
    return isinstance(value, str) and bool(_PYTHON_OBJECT.fullmatch(value))


def rerun_command(record: Record) -> str | None:
    """None for a run that was given Python objects."""
    config = dict(record.config)
    if _has_python_object(config):
        return None
    if record.command == "study":
        every = f"all quick={_written(config.get('quick'))} seed={config.get('seed')}"
        return f"ssray study {every if 'studies' in config else 'config.yaml'}"
    axes = config.pop("sweep", {})
    swept = [f"{key}={','.join(map(_written, values))}" for key, values in axes.items()]
    start = ["ssray", getattr(record, "of", record.command)]
    words = [*start, *(["-m"] if axes else []), *_overrides(config), *swept]
    # Some presets only their own files can give, and some words Windows cannot quote.
    if "hydra" in config or (os.name == "nt" and not all(map(portable, words))):
        words = [*start, "--config", "config.yaml"]
    return " ".join(map(quoted, words))


def python_call(record: Record) -> str:
    """Of a single run that was given no Python object."""
    arguments = "".join(f"    {name}={value!r},\n" for name, value in record.config.items())
    return f"import ssray\n\nresult = ssray.{record.command}(\n{arguments})"
