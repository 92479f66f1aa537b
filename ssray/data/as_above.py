"""Cells that stand for the one above them: ditto marks, and what is said of merged cells."""

from ssray.base.notes import Caution
from ssray.base.phrases import listed
from ssray.data.cells import is_text
from ssray.data.names import folded, names_a_patient
from ssray.data.options import Data
from ssray.data.selection import declared_missing
from ssray.data.table import RawTable

_SIGNS = ('"', '""', "''", "〃", "″", "“", "”", "„", '-"-', "同上")
_WORDS = ("do.", "ditto", "ditto.", "dito", "idem", "as above", "same as above")
_DITTOS = {*_SIGNS, *_WORDS, *map(str.capitalize, _WORDS), *map(str.upper, _WORDS)}


def fill_dittos(table: RawTable, data: Data) -> None:
    """In place. Outside an identifier, a mark that is declared missing is left for that."""
    for k, (name, cells) in enumerate(zip(table.names, table.columns, strict=True)):
        if not is_text(cells):
            continue
        identifier = names_a_patient(name) or folded(name) == folded(data.id or "")
        missing = () if identifier else [*map(folded, declared_missing(data.missing_values, name))]
        marks = [mark for mark in _DITTOS if folded(mark) not in missing]
        if not (ditto := cells.isin(marks).to_numpy(dtype=bool)).any():
            continue
        above = cells[~ditto].reindex(cells.index, method="ffill")
        table.columns[k] = above
        table.as_above.setdefault(name, []).extend(cells.index[ditto])


def notes_on_filled(table: RawTable, places: list[int], patients_known: bool) -> list[str]:
    """The first of `places` is the outcome's."""
    if not (filled := [k for k in places if table.repeats_above(k).any()]):
        return []
    names = listed(repr(table.names[k]) for k in filled)
    fact = f"In {names}, merged cells or ditto marks were read as the value above them."
    if patients_known or places[0] not in filled:
        return [fact]
    return [
        Caution(
            f"{fact} Each row is taken as a patient, though several share one outcome.",
            "If they are one patient's, name the column that says so in data.id.",
            "data.id",
        )
    ]
