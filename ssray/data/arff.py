"""Weka's ARFF. SciPy's reader refuses a file that has a column of free text."""

import io
import re

import pandas as pd

from ssray.base.decoding import find_encoding
from ssray.base.errors import InputError
from ssray.data.table import StoredFrame

_START = re.compile(rb"(\xef\xbb\xbf)?(\s|%[^\r\n]*+)*+@relation\s", re.IGNORECASE)
_QUOTED = r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*)", re.IGNORECASE)
_VALUE = re.compile(rf"{_QUOTED}|%.*|\{{.*?\}}|[^,\s]+")


def is_arff(content: bytes) -> bool:
    return bool(_START.match(content))


def _unquoted(word: str) -> str:
    return re.sub(r"\\(.)", r"\1", word[1:-1]) if re.fullmatch(_QUOTED, word) else word


def _values(line: str, count: int) -> list[str]:
    words = [word for word in _VALUE.findall(line) if not word.startswith("%")]
    if len(words) != count and line.count(",") == count - 1:  # spaces that lack their quotes
        words = [word.strip() for word in line.split(",")]
    return [_unquoted(word) if word[:1] in "'\"" else word for word in words]


def read_arff(content: bytes, source: str, encoding: str | None) -> StoredFrame:
    code_page = find_encoding(content, source, encoding).name
    names, nominal, rows = [], [], []
    for number, text in enumerate(io.TextIOWrapper(io.BytesIO(content), code_page), 1):
        line = text.strip()
        if attribute := _ATTRIBUTE.match(line):
            names.append(_unquoted(attribute[1]))
            nominal.append(attribute[2].startswith("{"))
        elif line and not line.startswith(("%", "@")):
            rows.append(_values(line, len(names)))
            if rows[-1][-1].startswith("{"):
                raise InputError(
                    f"{source}, line {number}: this is ARFF with sparse or weighted rows, which "
                    "ssray does not read. Save its table as CSV."
                )
            if len(rows[-1]) != len(names):
                raise InputError(
                    f"{source}, line {number}: it has {len(rows[-1])} values, but the file has "
                    f"{len(names)} attributes."
                )
    frame = pd.DataFrame(rows, columns=range(len(names)), dtype="string[pyarrow]")
    frame = frame.astype({k: "category" for k, listed in enumerate(nominal) if listed})
    return StoredFrame(frame.set_axis(names, axis=1), {})
