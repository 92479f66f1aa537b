"""CSV and its relatives. The separator is the one under which a row names the outcome."""

import contextlib
import csv
import io
import itertools
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from ssray.base.decoding import find_encoding
from ssray.base.errors import InputError
from ssray.base.notes import Note
from ssray.data.headers import column_names, header_row, likely_header, looks_numeric
from ssray.data.names import names_an_identifier, tidy
from ssray.data.options import Data
from ssray.data.subtotals import END_ROWS
from ssray.data.table import RawTable, needed_places, no_such_column

_SEPARATORS = (",", ";", "\t", "|", " ")
ROW_NAMES = "(row names)"
_PREVIEW_LINES = 100
_CHUNK_CELLS = 200_000


def _reader(lines: Iterator[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.strip() + "\n" for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def _parsed(preview: list[str], separator: str) -> tuple[list[list[str]], list[int]]:
    """Rows, and the line at which each ends."""
    reader, rows, ends = _reader(iter(preview), separator), [], []
    # With the wrong separator, a long line is one field, and too long a one.
    with contextlib.suppress(csv.Error):
        for row in reader:
            rows.append(row)
            ends.append(reader.line_num)
    return rows, ends


def _layout(preview: list[str], data: Data, notes: list[str]) -> tuple[str, list[str], int]:
    """The separator, the columns' names, and the number of lines above the first patient."""
    found, parsed = [], {separator: _parsed(preview, separator) for separator in _SEPARATORS}
    if data.header is not None:
        return _without_header(parsed, list(data.header))
    for separator, (rows, _) in parsed.items():
        if (place := header_row(rows, data.outcome or "")) is None:
            continue
        width = len(rows[place])
        below = [len(row) for row in rows[place + 1 :] if row]
        agreeing = sum(abs(length - width) <= 1 and length > 1 for length in below)
        # Spaces split a title too, so they count only if the rows below agree.
        if separator != " " or 2 * agreeing > len(below):
            found.append((separator != " " and width > 1, agreeing, separator, place))
    if not found:
        tried = (rows for separator, (rows, _) in parsed.items() if separator != " ")
        widest = max(tried, key=lambda rows: max(map(len, rows[:10]), default=0))
        if not (names := likely_header(widest)):
            notes.insert(0, "Or give the names with data.header.")
        raise no_such_column("data.outcome", data.outcome or "", names, notes)
    separator, place = max(found, key=lambda option: option[:2])[2:]
    rows, ends = parsed[separator]
    names, last = column_names(rows, place, notes)
    if _has_row_names(names, rows[last + 1 :], "".join(preview[ends[last] :][:1]), separator):
        notes.append("Each line has a field before the named ones, which is taken as R's row name.")
        names.insert(0, ROW_NAMES)
    return separator, names, ends[last]


def _without_header(parsed: dict[str, Any], names: list[str]) -> tuple[str, list[str], int]:
    for separator, (rows, _) in parsed.items():
        first: list[str] = next(filter(None, rows), [])
        if len(first) == len(names) and any(map(looks_numeric, first)):
            return separator, names, 0
    raise InputError(
        f"data.header has {len(names)} names, but the file does not start with a row of "
        f"{len(names)} values. It is only for a file that has no names of its own.",
        key="data.header",
    )


def _has_row_names(names: list[str], rows: list[list[str]], line: str, separator: str) -> bool:
    """As write.table gives them. A decimal comma with no quotes also makes a field too many."""
    rows = list(filter(None, rows))
    firsts = [row[0] for row in rows]
    if (
        not rows
        or {len(row) for row in rows} != {len(names) + 1}
        or not any(tidy(r[-1]) for r in rows)
    ):
        return False
    counts_up = firsts == [str(k + 1) for k in range(len(rows))] and not names_an_identifier(
        names[0], False
    )
    return len(set(firsts)) == len(firsts) and (
        line.startswith('"') or (counts_up and separator != ",")
    )


def read_delimited(content: bytes, source: str, data: Data) -> RawTable:
    encoding = find_encoding(content, source, data.encoding)
    notes: list[str] = []
    if encoding.guessed:
        notes.append(
            Note(
                f"{source} is not in Unicode and was read as {encoding.name}.",
                "If its names look wrong, give its code page with data.encoding.",
                "data.encoding",
            )
        )
    lines = io.TextIOWrapper(io.BytesIO(content), encoding=encoding.name, newline=None)
    preview = list(itertools.islice(lines, _PREVIEW_LINES))
    try:
        separator, names, above = _layout(preview, data, notes)
        reader = _reader(itertools.chain(preview[above:], lines), separator)
        places = needed_places(names, data, lambda: _ends(content, encoding.name, separator, above))
        table = RawTable([names[k] for k in places], [], "line", separator, notes, header=names)
        table.used = ("header", *(["encoding"] if encoding.name == data.encoding else []))
        _read_rows(reader, table, places, above, source)
    except csv.Error as error:
        raise InputError(
            f"{source} cannot be read as a table ({error}). Is a quote left open?"
        ) from error
    return table


def _ends(content: bytes, encoding: str, separator: str, above: int) -> list[list[str]]:
    """Each line is split alone, since the last ones may begin inside a quoted cell."""
    lines = io.TextIOWrapper(io.BytesIO(content), encoding=encoding, newline=None)
    ends = [*itertools.islice(lines, above, above + END_ROWS), *deque(lines, END_ROWS)]
    return [row for line in ends for row in _reader(iter([line]), separator)]


def _read_rows(reader: Any, table: RawTable, places: list[int], above: int, source: str) -> None:
    """In chunks that become Arrow strings, which take a tenth of the memory of Python's."""
    names, chunks, numbers, short, others = table.header, [], [], [], []
    rows: list[list[str]] = []
    named = max(k + 1 for k, name in enumerate(names) if name)
    line = above + reader.line_num

    def flush() -> None:
        chunks.append([pa.array(cells, pa.large_string()) for cells in zip(*rows, strict=True)])
        rows.clear()

    for row in reader:
        first, line = line + 1, above + reader.line_num
        if line > first and any(
            cell.count(table.separator) >= named - 1 and "\n" in cell.strip() for cell in row
        ):
            raise InputError(
                f"{source}, line {first}: a quote is left open and swallows the next lines."
            )
        if len(row) != len(names):
            filled = sum(bool(tidy(cell)) for cell in row)
            if filled == 0:
                continue
            if any(tidy(cell) for cell in row[len(names) :]):
                raise InputError(
                    f"{source}, line {first}: it has {len(row)} fields, but the header has "
                    f"{len(names)}. A value with {table.separator!r} in it needs quotes."
                )
            if filled > 1 and len(row) < named:
                short.append(first)
            row = (row + [""] * len(names))[: len(names)]
        if len(places) < len(names):
            whole, row = row, [row[k] for k in places]
            others.append(len("".join(whole).strip()) > len("".join(row)))
        rows.append(row)
        numbers.append(first)
        if len(rows) * len(places) >= _CHUNK_CELLS:
            flush()
    if rows:
        flush()
    if short:
        table.notes.append(
            f"{len(short):,} lines, first line {short[0]}, have fewer fields than the header. "
            "Their last columns were taken as missing: check that no field was skipped."
        )
    index = pd.Index(np.array(numbers, dtype=np.int64))
    table.others_filled = np.array(others) if others else None
    for k in range(len(places)):
        cells = pa.chunked_array([chunk[k] for chunk in chunks], pa.large_string())
        table.columns.append(pd.Series(pd.arrays.ArrowStringArray(cells), index=index))
