"""Checks on settings. Each returns the clean value or raises an InputError that names the key."""

import contextlib
import dataclasses
import difflib
import math
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

from ssray.base.errors import InputError
from ssray.settings import r_names


def show(value: Any) -> str:
    """A value as the user would type it."""
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return "[" + ",".join(show(item) for item in value) + "]"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def number(key: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    if math.isinf(high):
        allowed = "a number" if math.isinf(low) else f"a number of at least {low:g}"
    else:
        allowed = f"a number from {low:g} to {high:g}"
    if value is None:
        raise InputError(f"{key} is missing: give {allowed}.", key=key)
    value = _unquoted(value)
    if not _is_number(value) or not low <= value <= high:
        hint = _percentage_hint(value, low, high) if low >= 0 and high <= 1 else ""
        raise InputError(f"{key}={show(value)} is not allowed: give {allowed}.{hint}", key=key)
    return float(value)


def numbers(key: str, values: Any) -> tuple[float, ...]:
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(
            f"{key}={show(values)} is not allowed: give a list, such as [2,1,1].", key=key
        )
    return tuple(number(key, value) for value in values)


def whole(key: str, value: Any, low: int, high: int) -> int:
    allowed = f"a whole number from {low:,} to {high:,}"
    if value is None:
        raise InputError(f"{key} is missing: give {allowed}.", key=key)
    value = _unquoted(value)
    if not _is_number(value) or value != int(value) or not low <= value <= high:
        raise InputError(f"{key}={show(value)} is not allowed: give {allowed}.", key=key)
    return int(value)


def flag(key: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key}={show(value)} is not allowed: give true or false.", key=key)
    return value


def choice(key: str, value: Any, options: Iterable[str]) -> str:
    names = list(options)
    if not isinstance(value, str) or value not in names:
        raise InputError(
            f"{key}={show(value)} is not known.{nearest(show(value), names)} "
            f"Choose from: {', '.join(names)}.",
            key=key,
        )
    return value


def closest(word: str, options: Iterable[str]) -> str:
    """Empty if none is close."""
    by_lower_case = {option.lower(): option for option in options}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1, cutoff=0.6)
    return by_lower_case[close[0]] if close else ""


def nearest(word: str, options: Iterable[str], prefix: str = "") -> str:
    """A sentence that suggests the closest option, or nothing."""
    close = closest(word, options)
    return f" Did you mean {prefix}{close}?" if close else ""


def known_keys(group: str, given: Iterable[Any], allowed: Iterable[str], owner: str = "") -> None:
    names = list(allowed)
    for key in given:
        if key not in names:
            close = r_names.hint(str(key)) or nearest(str(key), names, f"{group}.")
            listing = f"Its keys are: {', '.join(names)}." if names else "It has no keys."
            raise InputError(
                f"{group}.{key} is not a key of {owner or group}.{close} {listing}",
                key=f"{group}.{key}",
            )


def _unquoted(value: Any) -> Any:
    """YAML reads "0.15" in quotes as text."""
    if isinstance(value, str):
        with contextlib.suppress(ValueError):
            return int(value) if value.isdigit() else float(value)
    return value


def _is_number(value: Any) -> bool:
    real = isinstance(value, Real) and not isinstance(value, bool)
    return real and -math.inf < value < math.inf


def _percentage_hint(value: Any, low: float, high: float) -> str:
    if isinstance(value, str):
        if value.replace(",", "", 1).isdigit() and "," in value:
            return f" Use a decimal point: {value.replace(',', '.')}."
        try:
            value = float(value.removesuffix("%")) if value.endswith("%") else None
        except ValueError:
            return ""
    elif _is_number(value) and value <= 1:
        return ""
    if _is_number(value) and low <= value / 100 <= high:
        return f" It is a proportion, not a percentage: for {value:g}% write {value / 100:g}."
    return ""


def mapping_of(key: str, value: Any) -> dict[str, Any]:
    if value is None:
        return {}
    if dataclasses.is_dataclass(value):
        return {
            field.name: getattr(value, field.name)
            for field in dataclasses.fields(value)
            if field.init
        }
    if not isinstance(value, Mapping):
        raise InputError(
            f"{key}={show(value)} is not allowed: set its keys, as {key}.NAME.", key=key
        )
    return dict(value)


def given(key: str, value: Any) -> dict[str, Any]:
    """A group's values, less the nulls that stand for "not set"."""
    return {name: item for name, item in mapping_of(key, value).items() if item is not None}


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]
