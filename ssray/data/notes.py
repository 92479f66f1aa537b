"""What is said of columns, with the same remark on several joined, and the settings to type."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from ssray.base.errors import InputError
from ssray.base.notes import Caution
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


class Remark(NamedTuple):
    """Each wording follows the names of the columns, and ends where the setting to type goes."""

    one: str
    several: str = ""  # remarks that share it are joined; a column that is left out needs none
    detail: str = ""  # then in brackets after this column's name
    key: str = ""  # that the advice adds the column to
    values: Sequence[str] = ()
    caution: bool = False
    left_out: bool = False

    def with_advice(self, one: str, several: str) -> "Remark":
        return self._replace(one=f"{self.one} {one}", several=f"{self.several} {several}")

    def text(self, column: str, advice: SettingsToType) -> str:
        if not self.key:
            return self.one
        return f"{self.one} {advice.adding(self.key, {column: self.values})}"


def joined(remarks: Iterable[tuple[str, Remark]], advice: SettingsToType) -> list[str]:
    """One note for each thing that there is to say."""
    alike: dict[tuple[str, bool], list[tuple[str, Remark]]] = {}
    for column, remark in remarks:
        alike.setdefault((remark.several or remark.one, remark.left_out), []).append(
            (column, remark)
        )
    notes = []
    for (several, left_out), found in alike.items():
        column, first = found[0]
        if len(found) == 1:
            link = "is left out because it " if left_out else ""
            text = f"Column {column!r} {link}{first.one}"
        else:
            names = listed(f"{c!r} ({r.detail})" if r.detail else repr(c) for c, r in found)
            link = "are left out because each " if left_out else ""
            text = f"Columns {names} {link}{several}"
        if first.key:
            text += f" {advice.adding(first.key, {c: r.values for c, r in found})}"
        notes.append(Caution(f"{text}.") if first.caution else f"{text}.")
    return notes
