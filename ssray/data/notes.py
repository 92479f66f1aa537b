"""What is said of columns, with the same remark on several joined, and the settings to type."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from ssray.base.errors import InputError
from ssray.base.notes import Caution, Note, worded
from ssray.base.phrases import listed
from ssray.base.quoting import quoted
from ssray.settings.typed_text import text_value

ByColumn = Mapping[str, Sequence[str]]


def _word(text: str, pattern: str = "{{{0}:[{0},{0}]}}", kind: str = "columns") -> str:
    """In quotes, if the command line would not otherwise read it back."""
    meant = {text: [text, text]} if kind == "columns" else text
    for word in (text, f"'{text}'"):
        with suppress(InputError):
            if text_value("", pattern.format(word), kind) == meant:
                return word
    return f'"{text}"'


def setting(key: str, value: str) -> str:
    """To type, for a key that takes one name or value."""
    return quoted(f"data.{key}={_word(value, '{0}', 'values')}")


@dataclass
class SettingsToType:
    """A key that is typed again replaces its earlier value, so advice repeats that value."""

    stated: dict[str, ByColumn] = field(default_factory=dict)  # by key

    def adding(self, key: str, added: ByColumn) -> str:
        """A key that only lists columns has no values for them."""
        before = self.stated.get(key, {})
        entries = []
        for column in {**before, **added}:
            values = dict.fromkeys([*before.get(column, ()), *added.get(column, ())])
            codes = f":[{','.join(map(_word, values))}]" if values else ""
            entries.append(_word(column) + codes)
        opening, closing = "{}" if any(added.values()) else "[]"
        return quoted(f"data.{key}={opening}{','.join(entries)}{closing}")


class Advice(NamedTuple):
    """Each wording ends where the setting to type goes. In lower case it follows a semicolon."""

    one: str = ""
    several: str = ""
    key: str | None = None


class Remark(NamedTuple):
    """Each wording follows the names of the columns."""

    one: str
    several: str = ""  # remarks that share it are joined; a column that is left out needs none
    detail: str = ""  # then in brackets after this column's name
    advice: Advice = Advice()
    adds_to: str = ""  # the key under `data.` that the advice adds the column to
    values: Sequence[str] = ()
    caution: bool = False
    left_out: bool = False

    def text(self, column: str, settings: SettingsToType) -> str:
        return _run_on(self.one, _with_setting(self.advice.one, [(column, self)], settings))


def _with_setting(
    advice: str, found: Sequence[tuple[str, Remark]], settings: SettingsToType
) -> str:
    if not (key := found[0][1].adds_to):
        return advice
    return f"{advice} {settings.adding(key, {column: one.values for column, one in found})}"


def _run_on(fact: str, advice: str) -> str:
    if not advice:
        return fact
    return f"{fact}; {advice}" if advice[0].islower() else f"{fact}. {advice}"


def _note(found: Sequence[tuple[str, Remark]], settings: SettingsToType) -> Note:
    column, first = found[0]
    if len(found) == 1:
        link = "is left out because it " if first.left_out else ""
        fact, advice = f"Column {column!r} {link}{first.one}", first.advice.one
    else:
        names = listed(f"{c!r} ({r.detail})" if r.detail else repr(c) for c, r in found)
        link = "are left out because each " if first.left_out else ""
        fact = f"Columns {names} {link}{first.several or first.one}"
        advice = first.advice.several or first.advice.one
    kind = Caution if first.caution else Note
    if not advice:
        return kind(f"{fact}.")
    advice = _with_setting(advice, found, settings)
    key = f"data.{first.adds_to}" if first.adds_to else first.advice.key
    parts = kind(f"{fact}.", f"{advice[0].upper()}{advice[1:]}.", key)
    return worded(parts, f"{_run_on(fact, advice)}.")


def joined(remarks: Iterable[tuple[str, Remark]], settings: SettingsToType) -> list[str]:
    """One note for each thing that there is to say."""
    alike: dict[tuple[str, str, bool], list[tuple[str, Remark]]] = {}
    for column, remark in remarks:
        wording = (remark.several or remark.one, remark.advice.several, remark.left_out)
        alike.setdefault(wording, []).append((column, remark))
    return [_note(found, settings) for found in alike.values()]
