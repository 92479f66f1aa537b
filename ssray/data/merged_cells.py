"""Cells of a workbook that are merged down a column. Only the top one holds the value."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple
from xml.etree import ElementTree

import numpy as np
import pandas as pd

_MERGED_DOWN = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3})(\d+):\1(\d+)["']""")


class Span(NamedTuple):
    """Counted from 0, as a slice is."""

    column: int
    top: int
    end: int


def spans_in_xlsx(content: bytes, sheet: str) -> Iterator[Span]:
    """Read from the XML, since openpyxl gives them only if it loads every sheet whole."""
    from openpyxl.utils import column_index_from_string

    archive = zipfile.ZipFile(io.BytesIO(content))
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    own = next(one for one in sheets if one.get("name") == sheet)
    link = next(value for name, value in own.items() if name.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(one.attrib["Target"] for one in links if one.get("Id") == link)
    part = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    for letters, top, bottom in _MERGED_DOWN.findall(part):
        yield Span(column_index_from_string(letters.decode()) - 1, int(top) - 1, int(bottom))


def spans_in_xls(content: bytes, sheet: str) -> Iterator[Span]:
    import xlrd

    # Some programs export sound cells with broken formats, and they merge nothing.
    with suppress(Exception):
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, on_demand=True, logfile=io.StringIO()
        )
        for top, end, left, right in book.sheet_by_name(sheet).merged_cells:
            if right == left + 1:
                yield Span(left, top, end)


def filled_down(
    cells: pd.DataFrame, spans: Iterator[Span], first: int
) -> tuple[pd.DataFrame, dict[int, list[int]]]:
    """From row `first` on. Also the sheet's numbers of the rows that were filled, by column."""
    values = cells.to_numpy(dtype=object, copy=True)
    own = (values != "").any(axis=1)  # a row that holds nothing else only makes a cell taller
    filled: dict[int, list[int]] = {}
    for column, top, end in spans:
        if first <= top < len(values) and column < values.shape[1] and values[top, column] != "":
            rows = top + 1 + np.flatnonzero(own[top + 1 : end])
            values[rows, column] = values[top, column]
            filled.setdefault(column, []).extend((rows + 1).tolist())
    return pd.DataFrame(values, dtype=object), filled
