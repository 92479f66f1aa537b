"""Pieces of sentences."""

import math
from collections.abc import Iterable


class Caution(str):
    """A warning that belongs beside the answer and in the protocol's paragraph."""


def listed(items: Iterable[str], separator: str = ", ") -> str:
    *most, last = list(items) or [""]
    return " and ".join(filter(None, [separator.join(most), last]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float) -> str:
    """Never rounded to none or all, unless it is."""
    edge = min(share, 1.0 - share)
    digits = 0 if edge == 0.0 or edge >= 0.02 else -math.floor(math.log10(edge)) - 1
    return f"{share:.{digits}%}"


def no_effect(keys: Iterable[str], why: str) -> list[str]:
    """A note, if there are any keys. `why` follows "has no effect"."""
    names = list(keys)
    return [f"{listed(names)} {'has' if len(names) == 1 else 'have'} no effect{why}."] * bool(names)
