"""Cells as people type them: which are empty, and which are numbers."""

import datetime
from numbers import Real

import numpy as np
import pandas as pd

_EMPTY = (
    "",
    "na",
    "n/a",
    "n.a.",
    "#n/a",
    "#na",
    "<na>",
    "nan",
    "nat",
    "null",
    *("#null!", "#div/0!", "#value!", "#ref!", "#num!", "#name?"),  # as in the workbook itself
    ".",
    "\\n",
    "?",
    "missing",
)
_DASHES = ("-", "--", "–", "—")
_SPACES = " \t\r\n\u00a0\u202f\u2009\u3000\ufeff\u200b\u200e\u200f\x1a"
_EXPONENT = r"([eE][-+]?\d+)?"
_NUMBER = {  # by decimal mark; the other mark, a space or an apostrophe may group thousands
    "point": r"[-+]?((\d+|[1-9]\d{0,2}([, '’]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?|\.\d+)"
    + _EXPONENT,
    "comma": r"[-+]?((\d+|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?|,\d+)" + _EXPONENT,
}


def cleaned(cells: pd.Series) -> pd.Series:
    """Numbers stay numbers. Anything else becomes trimmed text, with NA where it is missing."""
    if pd.api.types.is_numeric_dtype(cells) or pd.api.types.is_datetime64_any_dtype(cells):
        return cells
    if not isinstance(cells.dtype, pd.StringDtype):
        cells = cells.astype(object)
        cells = cells.mask(
            cells.isna() | cells.map(lambda cell: isinstance(cell, str) and not cell.strip())
        )
        if all(isinstance(cell, Real | np.bool_) for cell in cells.dropna()):
            return cells.astype(float)
        cells = cells.map(_as_text, na_action="ignore")
    text = cells.astype("string[pyarrow]").str.strip(_SPACES)
    empty, dashes = text.str.lower().isin(_EMPTY), text.isin(_DASHES)
    if dashes.any() and text.str.fullmatch(r"\++|\+/?-|±|[1-4]\+").any() and text.nunique() <= 12:
        return text.mask(empty).mask(
            text.isin(("–", "—")), "-"
        )  # beside a plus, a minus is a result
    return text.mask(empty | dashes)


def is_text(cells: pd.Series) -> bool:
    return isinstance(cells.dtype, pd.StringDtype)


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.17e}" if cell % 1 else f"{cell:.0f}"  # never to be read as thousands
    return cell.isoformat() if isinstance(cell, datetime.date) else str(cell)


class ColumnText:
    """A text column's cells, and which of them each decimal mark can read."""

    def __init__(self, cells: pd.Series) -> None:
        self.cells = cells.dropna()
        self.digits = self.cells
        if self.cells.str.contains(r"[^\x00-\x7f]").any():
            self.digits = self.cells.str.normalize("NFKC").str.replace("[−–]", "-", regex=True)
        if self.digits.str.startswith(("=", "'")).any():  # a spreadsheet's guards for text
            self.digits = self.digits.str.replace(r"""^="(.*)"$|^'(.*)$""", r"\1\2", regex=True)
        self.reads = {
            mark: self.digits.str.fullmatch(pattern).to_numpy(dtype=bool)
            for mark, pattern in _NUMBER.items()
        }
        self.numeric = self.reads["point"] | self.reads["comma"]
        # The marks that some cell proves, as 0,5 or 1.25 does and 1,250 does not.
        self.proven = {
            mark for mark, read in self.reads.items() if not self.reads[_other(mark)][read].all()
        }

    def numbers(self, mark: str) -> pd.Series:
        grouping = "," if mark == "point" else "."
        digits = self.digits.str.replace(f"[{grouping} '’+]", "", regex=True)
        return digits.str.replace(",", ".").astype("float64[pyarrow]").astype(float)


def _other(mark: str) -> str:
    return "comma" if mark == "point" else "point"
