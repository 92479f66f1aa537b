"""Pieces of sentences."""

import math
from collections.abc import Iterable


def listed(items: Iterable[str], separator: str = ", ", joiner: str = "and") -> str:
    *most, last = list(items) or [""]
    return f" {joiner} ".join(filter(None, [separator.join(most), last]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float) -> str:
    """Never rounded to none or all, unless it is."""
    edge = min(share, 1.0 - share)
    digits = 0 if edge == 0.0 or edge >= 0.02 else -math.floor(math.log10(edge)) - 1
    return f"{share:.{digits}%}"


def with_article(word: str) -> str:
    return f"{'an' if word[:1] in 'aeio' else 'a'} {word}"
