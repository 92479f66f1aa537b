"""Numbers as people type them, and saying back how they were read.

A comma before exactly three digits separates thousands, unless the number starts with 0. Any other
comma is a decimal mark. In a count, which has no decimals, a point can separate thousands too.
"""

import contextlib
import re
from decimal import Decimal
from typing import Any

from ssray.settings import checks
from ssray.settings.typed_text import split

_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([,\s]\d{3})+(\.\d+)?")
_THOUSANDS_BY_POINTS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+")
_DECIMAL = re.compile(r"[-+]?\d*\.?\d+")
_ONE_IN = re.compile(r"(\d{1,9}) in ([1-9]\d{0,8})")
_WORDS = {"true": True, "false": False, "null": None, "none": None}


def number_in(typed: str, count: bool = False) -> Any:
    """Text that is no number comes back as it is, for its key's own check to refuse.

    >>> [number_in(text) for text in ("10%", "0,1", "1,966", "0,125", "1,5", "1 in 5")]
    [0.1, 0.1, 1966, 0.125, 1.5, 0.2]
    """
    if not count and (odds := _ONE_IN.fullmatch(typed)):
        return int(odds[1]) / int(odds[2])
    text = typed.removesuffix("%").strip().replace("\N{MINUS SIGN}", "-")
    if _THOUSANDS.fullmatch(text):
        text = re.sub(r"[,\s]", "", text)
    elif count and _THOUSANDS_BY_POINTS.fullmatch(text):
        text = text.replace(".", "")
    else:
        text = text.replace(",", ".")
    if typed.endswith("%"):
        return float(Decimal(text) / 100) if _DECIMAL.fullmatch(text) and not count else typed
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    return _WORDS.get(typed.lower(), typed)


def numbers_in(typed: str) -> list[Any]:
    """Between semicolons if there are any, and otherwise between commas."""
    text = typed.strip("[] ")
    return [number_in(item.strip()) for item in (text.split(";") if ";" in text else split(text))]


def written(value: Any, share: bool = False) -> str:
    """As the page would take it again."""
    if isinstance(value, list):
        return "; ".join(map(checks.show, value))
    if value is None:
        return "none"
    is_share = share and isinstance(value, int | float) and 0 <= value < 1
    return f"{100 * value:.10g}%" if is_share else checks.show(value)


def read_back(typed: str, value: Any, share: bool) -> str:
    """Empty where there can be no doubt."""
    shown = written(value, share)
    if isinstance(value, str) or value is None or shown == typed:
        return ""
    return f"Read as {'the list ' if isinstance(value, list) else ''}{shown}."
