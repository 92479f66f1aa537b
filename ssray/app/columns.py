"""What the page shows of a file: its sheets, its columns, and how each was read."""

from collections.abc import Mapping, Sequence
from typing import Any

from ssray.app.messages import problem, with_fixes
from ssray.base.errors import InputError
from ssray.base.phrases import counted
from ssray.data.formats import column_names_in, sheets_in
from ssray.data.options import Data, InMemory
from ssray.data.summary import ColumnSummary, DataSummary

_READING = ("sheet", "encoding", "header", "decimal")
_LEVELS_SHOWN = 6


def contents(file: InMemory, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Before any column has a role."""
    found: dict[str, Any] = {"sheets": [], "columns": []}
    try:
        reading: dict[str, Any] = {name: settings.get(f"data.{name}") for name in _READING}
        data = Data(file, "", **reading)
        found["sheets"] = list(sheets_in(data))
        found["columns"] = list(filter(None, column_names_in(data)))
    except InputError as error:  # a key such as data.encoding may yet mend it
        found |= problem(error)
    return found


def _in_words(column: ColumnSummary) -> str:
    if column.range:
        values = "{:g} to {:g}".format(*column.range)
    else:
        levels = [f"{level} ({rows:,})" for level, rows in (column.levels or {}).items()]
        more = len(levels) - _LEVELS_SHOWN
        values = ", ".join(levels[:_LEVELS_SHOWN]) + (f" and {more} more" if more > 0 else "")
    return values + (f"; {column.missing:,} missing" if column.missing else "")


def as_read(summary: DataSummary, notes: Sequence[str]) -> dict[str, Any]:
    counts = [f"{counted(summary.rows, 'row')} used"]
    if summary.events is not None:
        counts.append(f"{counted(summary.events, 'event')} ({summary.outcome} is {summary.event})")
    if len(summary.parameters) > len(summary.predictions or ()):
        counts.append(counted(len(summary.parameters), "predictor parameter"))
    return {
        "summary": f"{', '.join(counts)}.",
        "used": {column.name: _in_words(column) for column in summary.as_read},
        "left_out": summary.columns_left_out,
        "notes": [with_fixes(note) for note in notes],
    }
