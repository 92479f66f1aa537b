"""The files of SPSS, Stata, SAS and R, with their labels, dates and declared missing values."""

import io
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ssray.base.errors import InputError
from ssray.data.names import tidy
from ssray.data.options import Data
from ssray.data.table import RawTable, from_frame

R_MARKS = (b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0", b"A\n2\n", b"A\n3\n")
_SAS_MARK = bytes.fromhex("c2ea8160b31411cf")


def reader_for(content: bytes) -> str | None:
    """The name of pyreadstat's function."""
    old_stata = content[1:3] in (b"\1\1", b"\2\1") and content[0] > 100
    found = {
        "read_dta": content.startswith(b"<stata_dta>") or old_stata,
        "read_sav": content.startswith((b"$FL2", b"$FL3")),
        "read_por": b"SPSSPORT" in content[:500].replace(b"\r\n", b""),
        "read_xport": content.startswith(b"HEADER RECORD*"),
        "read_sas7bdat": _SAS_MARK in content[:32],
    }
    return next((name for name, fits in found.items() if fits), None)


def read_with(reader: str, stream: io.BytesIO, data: Data) -> RawTable:
    import pyreadstat

    def read(encoding: str | None) -> Any:
        stream.seek(0)
        options = {"encoding": encoding} if encoding and reader != "read_por" else {}
        return getattr(pyreadstat, reader)(stream, dates_as_pandas_datetime=True, **options)

    try:
        frame, about = read(data.encoding)
    except UnicodeDecodeError:  # a transport file does not say its code page
        frame, about = read("latin1")
    labels = {tidy(name): codes for name, codes in about.variable_value_labels.items()}
    return replace(from_frame(frame, data), labels=labels, used=("encoding",))


def r_frames(content: bytes, source: str) -> dict[str, pd.DataFrame]:
    """By name; that of an .rds file is empty."""
    import rdata

    def dates(values: Any, attributes: Any) -> Any:
        return pd.to_datetime(np.ma.filled(np.ma.asarray(values, float), np.nan), unit="s")

    def labelled(values: Any, attributes: Any) -> Any:
        codes = attributes.get("labels")
        names = (
            {}
            if codes is None
            else dict(zip(codes.values.tolist(), codes[codes.dims[0]].values.tolist(), strict=True))
        )
        cells = pd.Series(np.ma.asarray(values).tolist())
        cells = cells.mask(cells.isin(np.ravel(attributes.get("na_values", []))))
        named = cells.dropna().isin(names).all()
        return pd.Categorical(cells.map(names)) if named else cells.to_numpy()

    kinds = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": dates,
        "POSIXct": dates,
        "haven_labelled": labelled,
    }
    found = rdata.conversion.convert(rdata.parser.parse_data(content), constructor_dict=kinds)
    named = found.items() if content.startswith(b"RD") else [("", found)]
    frames = {str(name): value for name, value in named if isinstance(value, pd.DataFrame)}
    if not frames:
        raise InputError(f"{source} is an R file with no data frame in it.")
    return frames
