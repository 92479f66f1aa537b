"""Opening a file of any supported kind. Its first bytes say which, whatever its name."""

import bz2
import gzip
import io
import lzma
import warnings
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ssray.base import limits
from ssray.base.errors import InputError, RunError
from ssray.data import statistical
from ssray.data.delimited import read_delimited
from ssray.data.headers import column_names, header_row, likely_header
from ssray.data.options import Data, InMemory
from ssray.data.table import NoSuchColumn, RawTable, from_frame, no_such_column
from ssray.settings import checks

_HEADER_WITHIN = 100  # rows
_COMPRESSED: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh9": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
# Sound files that ssray does not read, by their first bytes or by a file that they hold.
_OTHERS = {
    b"**COMPRESSED**": "a SAS CPORT file",
    b"%PDF": "a PDF document",
    b"SQLite format": "an SQLite database",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    b"\0\1\0\0Standard": "an Access database",
    b"<?xml": "an XML document",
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
    held = isinstance(data.path, InMemory)
    path = Path(data.path) if held else Path(data.path).expanduser()
    content = _bounded(io.BytesIO(data.path.content), path.name) if held else _content(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _by_kind(content, path.name, data)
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
            "there as CSV, with no password."
        ) from error


def column_names_in(data: Data) -> Sequence[str]:
    """Before the outcome is known, by which the header is usually found."""
    try:
        return read_table(replace(data, outcome="\0", predictors=[])).header
    except NoSuchColumn as error:
        return error.names


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return _bounded(stream, str(path), path.stat().st_size)
    except FileNotFoundError:
        others = [other.name for other in path.parent.glob("*")]
        raise InputError(
            f"data.path={path} does not exist.{checks.nearest(path.name, others)}"
        ) from None
    except OSError as error:
        raise InputError(f"data.path={path} cannot be read: {error.strerror}.") from error


def _bounded(stream: Any, source: str, size: int = 0) -> bytes:
    parts: list[bytes] = []
    while size <= limits.FILE_BYTES and (part := stream.read(1 << 24)):
        parts.append(part)
        size = max(size, sum(map(len, parts)))
    if size > limits.FILE_BYTES:
        raise InputError(f"data.path={source} is larger than the limit of 2 GB.")
    content = b"".join(parts)
    if not content or content.isspace():
        raise InputError(f"data.path={source} is empty.")
    return content


def _not_read(source: str, kind: str) -> InputError:
    return InputError(f"{source} is {kind}, which ssray does not read. Save its table as CSV.")


def _by_kind(content: bytes, source: str, data: Data) -> RawTable:
    for mark, opener in _COMPRESSED.items():
        if content.startswith(mark):
            content = _bounded(opener(io.BytesIO(content)), source)
    stream = io.BytesIO(content)
    if (
        content.startswith(b"PK\x03\x04")
        and "xl/workbook.xml" not in zipfile.ZipFile(stream).namelist()
    ):
        return _read_zip(zipfile.ZipFile(stream), source, data)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _read_workbook(stream, source, data)
    if content.startswith((b"PAR1", b"ARROW1")):
        return from_frame(
            (pd.read_parquet if content[:1] == b"P" else pd.read_feather)(stream), data
        )
    if content.startswith(statistical.R_MARKS):
        frames = statistical.r_frames(content, source)
        tops = {name: [list(frame.columns)] for name, frame in frames.items()}
        table = from_frame(frames[_holding(tops, source, data)[0]], data)
        return replace(table, used=("sheet",) * ("" not in frames))
    if reader := statistical.reader_for(content):
        return statistical.read_with(reader, stream, data)
    for mark, kind in _OTHERS.items():
        if content.startswith(mark):
            raise _not_read(source, kind)
    return read_delimited(content, source, data)


def _read_zip(archive: zipfile.ZipFile, source: str, data: Data) -> RawTable:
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
    if len(names) != 1 and data.sheet not in names:
        raise InputError(
            f"{source} holds {len(names)} files ({', '.join(names[:10])}): choose one with "
            "data.sheet."
        )
    name = data.sheet if data.sheet in names else names[0]
    content = _bounded(archive.open(name), source, archive.getinfo(name).file_size)
    if content.startswith(b"PK\x03\x04") and not name.lower().endswith((".xlsx", ".xlsm")):
        raise _not_read(source, "an archive in an archive")
    table = _by_kind(content, name, replace(data, sheet=None) if name == data.sheet else data)
    return replace(table, used=(*table.used, *["sheet"] * (name == data.sheet)))


def _holding(tops: Mapping[str, Any], source: str, data: Data) -> tuple[str, int]:
    """Of several tables, the one that names the outcome, and the row that does."""
    outcome = data.outcome or ""
    if data.sheet is not None and list(tops) != [""]:
        tops = {data.sheet: tops[checks.choice("data.sheet", data.sheet, tops)]}
    places = {name: header_row(top, outcome) for name, top in tops.items()}
    holding = [(name, place) for name, place in places.items() if place is not None]
    if not holding:
        raise no_such_column(
            "data.outcome", outcome, max(map(likely_header, tops.values()), key=len)
        )
    if len(holding) > 1:
        names = ", ".join(name for name, _ in holding)
        raise InputError(f"{source} has {outcome!r} on the sheets {names}: choose with data.sheet.")
    return holding[0]


def _read_workbook(stream: io.BytesIO, source: str, data: Data) -> RawTable:
    book = pd.ExcelFile(stream)

    def cells(sheet: str, rows: int | None = None) -> pd.DataFrame:
        return book.parse(sheet, header=None, dtype=object, na_filter=False, nrows=rows)

    tops = {str(name): cells(name, _HEADER_WITHIN).to_numpy().tolist() for name in book.sheet_names}
    sheet, place = _holding(tops, source, data)
    notes: list[str] = []
    names, last = column_names(tops[sheet], place, notes)
    body = cells(sheet).iloc[last + 1 :]
    body = body.set_axis(names + [""] * (body.shape[1] - len(names)), axis=1)
    table = from_frame(body.mask(body.to_numpy() == ""), data, last + 2)
    return replace(table, used=("sheet",), notes=notes)
