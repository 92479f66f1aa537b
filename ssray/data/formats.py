"""Opening a file of any supported kind. Its first bytes say which, whatever its name."""

import gzip
import io
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ssray.base import limits
from ssray.base.errors import InputError, RunError
from ssray.data.delimited import read_delimited
from ssray.data.options import Data
from ssray.data.table import (
    RawTable,
    header_row,
    likely_header,
    needed_places,
    no_such_column,
    tidy,
)
from ssray.settings import checks

_HEADER_WITHIN = 100  # rows
_SAS_MARK = bytes.fromhex("c2ea8160b31411cf")


def from_frame(frame: pd.DataFrame, data: Data | None = None, first_row: int = 1) -> RawTable:
    """With `data`, only the columns that it needs."""
    frame = frame.set_axis(pd.RangeIndex(first_row, first_row + len(frame)))
    names = [tidy(name) for name in frame.columns]
    places = list(range(len(names))) if data is None else needed_places(names, data)
    table = RawTable([names[k] for k in places], [frame.iloc[:, k] for k in places], header=names)
    if len(places) < len(names):
        others = frame.iloc[:, np.setdiff1d(np.arange(len(names)), places)]
        table.others_filled = others.notna().to_numpy().any(axis=1)
    return table


def read_table(data: Data) -> RawTable:
    if not data.is_file:
        return from_frame(data.path, data)
    path = Path(data.path).expanduser()
    content = _content(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _by_kind(content, path, data)
    except (InputError, MemoryError):
        raise
    except ImportError as error:
        raise RunError(
            f"Reading {path.name} needs a package that is missing or too old here. The file itself "
            f"may be fine. {str(error).splitlines()[0]}"
        ) from error
    except Exception as error:  # each reader has errors of its own
        raise InputError(
            f"data.path={path} cannot be read ({type(error).__name__}). It may be damaged or "
            "protected. ssray reads CSV, TSV, Excel, Stata, SAS and Parquet."
        ) from error


def _content(path: Path) -> bytes:
    too_large = InputError(f"data.path={path} is larger than the limit of 2 GB.")
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise too_large
        content = path.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        others = [other.name for other in path.parent.glob("*")]
        raise InputError(
            f"data.path={path} does not exist.{checks.nearest(path.name, others)}"
        ) from None
    except (OSError, EOFError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"data.path={path} cannot be read: {reason}.") from error
    if len(content) > limits.FILE_BYTES:
        raise too_large
    if not content or content.isspace():
        raise InputError(f"data.path={path} is empty.")
    return content


def _by_kind(content: bytes, path: Path, data: Data) -> RawTable:
    stream = io.BytesIO(content)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _read_workbook(stream, path.name, data)
    if content.startswith(b"PAR1"):
        return from_frame(pd.read_parquet(stream), data)
    if content.startswith(b"<stata_dta>") or (
        content[1:3] in (b"\1\1", b"\2\1") and content[0] > 100
    ):
        return from_frame(pd.read_stata(stream), data)
    if content.startswith(b"HEADER RECORD*") or _SAS_MARK in content[:32]:
        return replace(_read_sas(stream, content.startswith(b"HEADER"), data), used=("encoding",))
    if content.startswith((b"$FL2", b"$FL3", b"RDX", b"X\n\0")):
        raise InputError(f"data.path={path} is an SPSS or R file. Save it as CSV or for Stata.")
    return read_delimited(content, path.name, data)


def _read_sas(stream: io.BytesIO, transport: bool, data: Data) -> RawTable:
    if not transport:
        return from_frame(
            pd.read_sas(stream, format="sas7bdat", encoding=data.encoding or "infer"), data
        )
    frame = pd.read_sas(stream, format="xport", encoding=None)
    for name in frame:
        if frame[name].dtype == object:
            frame[name] = frame[name].map(lambda cell: _decoded(cell, data.encoding))
        else:  # pandas reads this format's zero as 5e-79
            frame[name] = frame[name].mask(frame[name].abs() < 1e-78, 0.0)
    return from_frame(frame, data)


def _decoded(cell: bytes, encoding: str | None) -> str:
    try:
        return cell.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        return cell.decode("latin-1")


def _read_workbook(stream: io.BytesIO, source: str, data: Data) -> RawTable:
    book, outcome = pd.ExcelFile(stream), data.outcome or ""
    sheets = list(map(str, book.sheet_names))
    if data.sheet is not None:
        sheets = [checks.choice("data.sheet", data.sheet, sheets)]

    def cells(sheet: str, rows: int | None = None) -> pd.DataFrame:
        return book.parse(sheet, header=None, dtype=object, na_filter=False, nrows=rows)

    tops = {sheet: cells(sheet, _HEADER_WITHIN).to_numpy().tolist() for sheet in sheets}
    places = {sheet: header_row(top, outcome) for sheet, top in tops.items()}
    holding = {sheet: place for sheet, place in places.items() if place is not None}
    if not holding:
        raise no_such_column(
            "data.outcome", outcome, max(map(likely_header, tops.values()), key=len)
        )
    if len(holding) > 1:
        raise InputError(
            f"{source} has {outcome!r} on the sheets {', '.join(holding)}: choose with data.sheet."
        )
    ((sheet, place),) = holding.items()
    whole = cells(sheet)
    body = whole.iloc[place + 1 :].set_axis(whole.iloc[place].tolist(), axis=1)
    return replace(from_frame(body.mask(body.to_numpy() == ""), data, place + 2), used=("sheet",))
