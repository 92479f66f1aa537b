"""The files of SPSS, Stata and SAS, with their labels, dates and declared missing values."""

import io
from typing import Any

from ssray.data.table import StoredFrame
from ssray.data.unpacking import Limit

_SAS_MARK = bytes.fromhex("c2ea8160b31411cf")
_PACKED = ("read_sav", "read_sas7bdat")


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


def read_with(reader: str, content: bytes, encoding: str | None, limit: Limit) -> StoredFrame:
    import pyreadstat

    def read(**options: Any) -> Any:
        function = getattr(pyreadstat, reader)
        stated = {"encoding": encoding} if encoding and reader != "read_por" else {}
        try:
            return function(io.BytesIO(content), **stated, **options)
        except UnicodeDecodeError:  # a transport file does not say its code page
            return function(io.BytesIO(content), encoding="latin1", **options)

    row_bytes = most_rows = 0
    if reader in _PACKED:
        about = read(metadataonly=True)[1]
        row_bytes = max(sum(about.variable_storage_width.values()), 1)
        limit.check((about.number_rows or 0) * row_bytes)
        if not about.number_rows:  # some programs leave the count out
            most_rows = limit.most // row_bytes + 1
    frame, about = read(dates_as_pandas_datetime=True, row_limit=most_rows)
    limit.check(len(frame) * row_bytes)
    return StoredFrame(frame, about.variable_value_labels)
