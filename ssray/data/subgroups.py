"""The groups of `data.subgroup`."""

from ssray.base.arrays import Flags
from ssray.base.errors import InputError
from ssray.base.notes import Caution
from ssray.base.phrases import listed
from ssray.data.columns import Column

_MOST, _FEW_ROWS = 12, 50


def groups_of(column: Column, notes: list[str]) -> dict[str, Flags]:
    values, words = column.distinct()
    if column.is_date:
        raise InputError(
            f"data.subgroup: column {column.name!r} holds dates. Cut them into periods.",
            key="data.subgroup",
        )
    if not 1 < len(words) <= _MOST:
        raise InputError(
            f"data.subgroup: column {column.name!r} must have 2 to {_MOST} values in the rows that "
            f"are used, but has {len(words):,}. Cut a measurement into bands first.",
            key="data.subgroup",
        )
    groups = {
        f"{column.name}={word}": column.values == value
        for value, word in zip(values, words, strict=True)
    }
    if missing := int(column.missing.sum()):
        notes.append(f"{missing:,} rows have no {column.name!r}, and are in no subgroup.")
    if few := [f"{name} ({rows.sum()})" for name, rows in groups.items() if rows.sum() < _FEW_ROWS]:
        notes.append(Caution(f"So few rows stand for {listed(few)} that those results are rough."))
    return groups
