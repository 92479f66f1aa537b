"""What a run has to say beside its numbers."""

from collections.abc import Iterable
from typing import Self

from ssray.base.phrases import listed


class Note(str):
    """A fact, what to do about it, and the key that it concerns. As text, it is the first two.

    A note that is a fact alone can be plain text.
    """

    fact: str
    advice: str
    key: str | None

    def __new__(cls, fact: str, advice: str = "", key: str | None = None) -> Self:
        note = super().__new__(cls, f"{fact} {advice}" if advice else fact)
        note.fact, note.advice, note.key = fact, advice, key
        return note


class Caution(Note):
    """A note that stands beside the answer.

    Its fact goes into the protocol's paragraph, so it names no key or command and gives no advice.
    """


def worded(note: Note, text: str) -> Note:
    """For a note whose text is not simply its fact and then its advice."""
    whole = type(note)(text, key=note.key)
    whole.fact, whole.advice = note.fact, note.advice
    return whole


def no_effect(keys: Iterable[str], why: str, advice: str = "") -> list[str]:
    """A note, if there are any keys. `why` follows "has no effect"."""
    if not (names := list(keys)):
        return []
    verb = "has" if len(names) == 1 else "have"
    return [Note(f"{listed(names)} {verb} no effect{why}.", advice, names[0])]
