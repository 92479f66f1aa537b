"""Opening a file of any supported kind. Its first bytes say which, whatever its name."""

import io
import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

import pandas as pd

from ssray.base.errors import InputError, RunError
from ssray.base.notes import Note
from ssray.base.sharing import without_warnings
from ssray.data import arff, merged_cells, r_files, statistical, unpacking
from ssray.data.delimited import read_delimited
from ssray.data.headers import Rows, column_names, header_row, likely_header, looks_numeric
from ssray.data.notes import setting
from ssray.data.options import Data
from ssray.data.table import NoSuchColumn, RawTable, from_frame, from_stored, no_such_column
from ssray.data.unpacking import Limit
from ssray.settings import checks

_HEADER_WITHIN = 100  # rows
_MOST_LISTED = 10
_NO_NAME = "\0"  # of no column or sheet: asking for it brings the list of those that there are
_ZIP = b"PK\x03\x04"
# Sound files that ssray does not read, by their first bytes or by a file that they hold.
_OTHERS = {
    b"**COMPRESSED**": "a SAS CPORT file",
    **dict.fromkeys((b"B\n\2\0", b"B\n\3\0", b"RDB2\n", b"RDB3\n"), "R's native binary format"),
    b"%PDF": "a PDF document",
    b"SQLite format": "an SQLite database",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    b"\0\1\0\0Standard": "an Access database",
    b"<?xml": "an XML document",
    **dict.fromkeys((b"<html", b"<HTML", b"<!DOCTYPE", b"<!doctype", b"<table"), "a web page"),
    **dict.fromkeys((b'[{"', b'{"', b"[\n", b"{\n", b"[\r\n", b"{\r\n"), "JSON"),
    b"\x80\x04\x95": "a Python pickle",
    b"\x80\x05\x95": "a Python pickle",
}
_ZIPPED_OTHERS = {
    "content.xml": "an OpenDocument file",
    "word/document.xml": "a Word document",
    "xl/workbook.bin": "a binary Excel workbook",
}


def read_table(data: Data) -> RawTable:
    if not data.is_file:
        return from_frame(data.path, data)
    content, limit = unpacking.file_content(data.path)
    path = Path(limit.source)
    try:
        with without_warnings():
            return _by_kind(content, path.name, data, limit)
    except (InputError, MemoryError):
        raise
    except ImportError as error:
        raise RunError(
            f"Reading {path.name} needs a package that is missing or too old here. The file itself "
            f"may be fine. {str(error).splitlines()[0]}"
        ) from error
    except Exception as error:  # each reader has errors of its own
        cause = (str(error).strip() or type(error).__name__).splitlines()[0][:120]
        raise InputError(
            f"data.path={path} cannot be read ({cause}). If its own program opens it, save it from "
            "there as CSV, with no password.",
            key="data.path",
        ) from error


def column_names_in(data: Data) -> Sequence[str]:
    """Before the outcome is known, by which the header is usually found."""
    try:
        return read_table(replace(data, outcome=_NO_NAME, predictors=[])).header
    except NoSuchColumn as error:
        return error.names


def sheets_in(data: Data) -> Sequence[str]:
    """What data.sheet can be. Empty for a file that is one table."""
    try:
        column_names_in(replace(data, sheet=_NO_NAME))
    except _SeveralSheets as error:
        return error.names
    return []


def _not_read(source: str, kind: str) -> InputError:
    return InputError(f"{source} is {kind}, which ssray does not read. Save its table as CSV.")


def _by_kind(content: bytes, source: str, data: Data, limit: Limit) -> RawTable:
    # An R file is compressed already, and may have been compressed again.
    content = unpacking.decompressed(unpacking.decompressed(content, limit), limit)
    if not content or content.isspace():
        raise InputError(f"data.path={limit.source} is empty.", key="data.path")
    stream = io.BytesIO(content)
    if content.startswith(_ZIP):
        archive = zipfile.ZipFile(stream)
        if "xl/workbook.xml" not in archive.namelist():
            return _read_zip(archive, source, data, limit)
        limit.check(sum(part.file_size for part in archive.infolist()))
    if content.startswith((_ZIP, b"\xd0\xcf\x11\xe0")):
        return _read_workbook(stream, source, data)
    if content.startswith((b"PAR1", b"ARROW1")):
        unpacking.check_columnar(content, limit)
        read = pd.read_parquet if content.startswith(b"PAR1") else pd.read_feather
        return from_frame(read(stream), data)
    if r_files.is_r_file(content):
        return _read_r(r_files.RFile(content, source, data.encoding, limit), source, data)
    if reader := statistical.reader_for(content):
        return from_stored(statistical.read_with(reader, content, data.encoding, limit), data)
    if arff.is_arff(content):
        return from_stored(arff.read_arff(content, source, data.encoding), data)
    for mark, kind in _OTHERS.items():
        if content.startswith(mark):
            raise _not_read(source, kind)
    if content[257:263] in (b"ustar\0", b"ustar ") and 0 in content[:100]:
        raise _not_read(source, "a tar archive")
    return read_delimited(content, source, data)


class _SeveralSheets(InputError):
    """Or files, or data frames."""

    problem: str
    names: Sequence[str]


def _choose_one(problem: str, names: Sequence[str]) -> InputError:
    shown = ", ".join(names[:_MOST_LISTED]) + (", ..." if len(names) > _MOST_LISTED else "")
    example = setting("sheet", names[0])
    error = _SeveralSheets(f"{problem} {shown}: choose with data.sheet, as in {example}.")
    error.problem, error.names = problem, names
    return error


def _read_zip(archive: zipfile.ZipFile, source: str, data: Data, limit: Limit) -> RawTable:
    for member in set(_ZIPPED_OTHERS) & set(archive.namelist()):
        raise _not_read(source, _ZIPPED_OTHERS[member])
    hidden = ("__MACOSX/", ".")
    names = [
        name
        for name in archive.namelist()
        if not (
            name.endswith("/")
            or name.startswith(hidden)
            or Path(name).name.lower().startswith((".", "readme"))
        )
    ]
    if not names:
        raise InputError(f"{source} is an archive with no data in it.")
    # A sheet of one of several workbooks is named as in export.xlsx/Visits.
    chosen = [name for name in names if f"{data.sheet}/".startswith(f"{name}/")]
    if not chosen and len(names) > 1:
        raise _choose_one(f"{source} holds {len(names)} files,", names)
    name = (chosen or names)[0]
    content = unpacking.unzipped(archive, name, limit)
    if content.startswith(_ZIP) and not name.lower().endswith((".xlsx", ".xlsm")):
        raise _not_read(source, "an archive in an archive")
    if not chosen:
        return _by_kind(content, name, data, limit)
    sheet = (data.sheet or "")[len(name) + 1 :] or None
    try:
        table = _by_kind(content, name, replace(data, sheet=sheet), limit)
    except _SeveralSheets as error:
        raise _choose_one(error.problem, [f"{name}/{own}" for own in error.names]) from None
    return table if sheet else replace(table, used=(*table.used, "sheet"))


def _holding(tops: Mapping[str, Rows], data: Data) -> dict[str, int]:
    """Of several tables, those that name the outcome, each with the row that does."""
    outcome = data.outcome or ""
    if data.sheet is not None and list(tops) != [""]:
        if data.sheet == _NO_NAME:
            raise _choose_one("The sheets are", list(tops))
        name = checks.choice("data.sheet", data.sheet, tops)
        tops = {name: tops[name]}
    places = {name: header_row(top, outcome) for name, top in tops.items()}
    if holding := {name: place for name, place in places.items() if place is not None}:
        return holding
    raise no_such_column("data.outcome", outcome, max(map(likely_header, tops.values()), key=len))


def _only_one(names: Sequence[str], where: str, source: str, data: Data) -> str:
    if len(names) > 1:
        raise _choose_one(f"{source} has {data.outcome!r} {where}", names)
    return names[0]


def _read_r(file: r_files.RFile, source: str, data: Data) -> RawTable:
    tops = {name: [columns] for name, columns in file.column_names().items()}
    ending = [name for name in tops if name.endswith(f"${data.sheet}")]
    if data.sheet not in tops and len(ending) == 1:
        data = replace(data, sheet=ending[0])
    holding = list(_holding(tops, data))
    outside_lists = [name for name in holding if "$" not in name]
    name = _only_one(outside_lists or holding, "in the data frames", source, data)
    table = from_stored(file.stored(name), data)
    if others := [other for other in holding if other != name]:
        advice = f"For one in a list, add {setting('sheet', others[0])}."
        table.notes.append(Note(f"The data frame {name!r} was read.", advice, "data.sheet"))
    return replace(table, used=(*table.used, "sheet") if name else table.used)


def _read_workbook(stream: io.BytesIO, source: str, data: Data) -> RawTable:
    # xlrd, which reads the older format, would write its warnings to standard output.
    old = not stream.getvalue().startswith(_ZIP)
    book = pd.ExcelFile(stream, engine_kwargs={"logfile": io.StringIO()} if old else None)

    def cells(sheet: str, rows: int | None = None) -> pd.DataFrame:
        return book.parse(sheet, header=None, dtype=object, na_filter=False, nrows=rows)

    tops = {str(name): cells(name, _HEADER_WITHIN).to_numpy().tolist() for name in book.sheet_names}
    places = _holding(tops, data)
    # A codebook names the outcome too, and is not the sheet to suggest.
    fullest = sorted(places, key=lambda name: -sum(map(looks_numeric, chain(*tops[name]))))
    sheet = _only_one(fullest, "on the sheets", source, data)
    notes: list[str] = []
    names, last = column_names(tops[sheet], places[sheet], notes)
    find_spans = merged_cells.spans_in_xls if old else merged_cells.spans_in_xlsx
    spans = find_spans(stream.getvalue(), sheet)
    whole, filled = merged_cells.filled_down(cells(sheet), spans, last + 1)
    body = whole.iloc[last + 1 :]
    body = body.set_axis(names + [""] * (body.shape[1] - len(names)), axis=1)
    table = from_frame(body.mask(body.to_numpy() == ""), data, last + 2)
    as_above = {table.header[k]: rows for k, rows in filled.items()}
    return replace(table, used=("sheet",), notes=notes, as_above=as_above)
