"""Giving a column's cells a meaning: numbers or categories, and which are missing."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from ssray.base.arrays import Flags, Floats
from ssray.base.errors import InputError
from ssray.data.table import RawTable, folded, tidy

_MISSING: tuple[str, ...] = (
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
    "#null!",
    ".",
    "\\n",
)
_MISSING += ("-", "--", "–", "—", "?", "missing")
_SPACES = " \t\r\n\u00a0\u202f\u2009\u3000\ufeff\u200b\u200e\u200f\x1a"
_YES = {"yes": 1.0, "y": 1.0, "true": 1.0, "t": 1.0, "no": 0.0, "n": 0.0, "false": 0.0, "f": 0.0}
_EXPONENT = r"([eE][-+]?\d+)?"
_NUMBER = {  # by decimal mark; the other mark, a space or an apostrophe may group thousands
    "point": r"[-+]?((\d+|[1-9]\d{0,2}([, '’]\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?|\.\d+)"
    + _EXPONENT,
    "comma": r"[-+]?((\d+|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?|,\d+)" + _EXPONENT,
}
_DATE = (
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d\d?[- ]?[A-Za-z]{3,9}[- ]?\d{2,4}"
    r"|[A-Za-z]{3,9} \d\d?, \d{4})([ T].*)?"
)
_NUMBER_WITH_UNIT = r"[<>≤≥=~$€£(]* ?[-+]?\d+([.,]\d+)* ?[%$€£)*]?"


@dataclass
class Column:
    name: str
    values: Floats  # numbers, or places in `levels`; NaN where missing
    levels: list[str] | None = None
    is_date: bool = False

    @property
    def missing(self) -> Flags:
        return np.isnan(self.values)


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
    return text.mask(text.str.lower().isin(_MISSING))


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.17e}" if cell % 1 else f"{cell:.0f}"  # never to be read as thousands
    return cell.isoformat() if isinstance(cell, datetime.date) else str(cell)


class _Text:
    """A text column's cells, and which of them each decimal mark can read."""

    def __init__(self, cells: pd.Series) -> None:
        self.cells = cells.dropna()
        self.digits = self.cells
        if not self.cells.str.isascii().all():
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


class Interpreter:
    """Reads columns of one table. One column may settle the decimal mark for another."""

    def __init__(self, table: RawTable, places: Sequence[int], decimal: str | None) -> None:
        self._table, self._decimal = table, decimal
        textual = (k for k in places if isinstance(table.columns[k].dtype, pd.StringDtype))
        self._texts = {k: _Text(table.columns[k]) for k in textual}
        self.has_text = any(text.numeric.any() for text in self._texts.values())
        self._proven = {
            m for text in self._texts.values() if text.numeric.all() for m in text.proven
        }

    def column(self, place: int) -> Column:
        name, cells = self._table.names[place], self._table.columns[place]
        if pd.api.types.is_datetime64_any_dtype(cells):
            return Column(name, np.where(cells.isna(), np.nan, 0.0), is_date=True)
        text = self._texts.get(place)
        if text is not None and not text.numeric.all():
            return self._categories(name, cells, text)
        if text is not None:
            cells = text.numbers(self._mark(name, text)).reindex(cells.index)
        values = cells.to_numpy(dtype=float, na_value=np.nan)
        if np.isinf(values).any():
            raise self._at(name, cells, np.isinf(values), "is not a finite number")
        return Column(name, values)

    def _at(self, name: str, cells: pd.Series, bad: Flags, problem: str) -> InputError:
        first = int(bad.argmax())
        value = str(cells.iloc[first])[:40]
        return InputError(
            f"Column {name!r}, {self._table.unit} {cells.index[first]}: {value!r} {problem}."
        )

    def _mark(self, name: str, text: _Text) -> str:
        marks = {self._decimal} if self._decimal else text.proven
        if len(marks) == 2:
            marks = {max(marks, key=lambda mark: text.reads[mark].sum())}
        if marks:
            (mark,) = marks
            if not text.reads[mark].all():
                problem = f"cannot be read with the decimal {mark} of the other numbers"
                raise self._at(name, text.cells, ~text.reads[mark], problem)
            return mark
        marked = text.digits.str.contains("[.,]").to_numpy(dtype=bool)
        if len(self._proven) == 1:
            return next(iter(self._proven))
        points_only = not text.digits.str.contains(",").any()
        if not marked.any() or (points_only and self._table.separator != ";"):
            return "point"
        raise self._at(
            name,
            text.cells,
            marked,
            "could be a decimal or thousands. Say which mark is the decimal one, with "
            "data.decimal=point or data.decimal=comma",
        )

    def _categories(self, name: str, cells: pd.Series, text: _Text) -> Column:
        if text.cells.str.fullmatch(_DATE).mean() > 0.5:
            return Column(name, np.where(cells.isna(), np.nan, 0.0), is_date=True)
        codes, spellings = pd.factorize(cells)
        keys = [folded(spelling) for spelling in spellings]
        if set(keys) <= {*_YES, "0", "1"} and set(keys) - {"f", "t", "n"}:
            values = np.array([_YES[key] if key in _YES else float(key) for key in keys])
            return Column(name, np.append(values, np.nan)[codes])
        self._refuse_stray_text(name, text)
        # Spellings that differ in case or spacing are one category, named by the commonest.
        counts = np.bincount(codes[codes >= 0])
        levels = {keys[k]: tidy(spellings[k]) for k in np.argsort(counts, kind="stable")}
        order = {key: float(place) for place, key in enumerate(sorted(levels))}
        values = np.array([*(order[key] for key in keys), np.nan])[codes]
        return Column(name, values, [levels[key] for key in order])

    def _refuse_stray_text(self, name: str, text: _Text) -> None:
        decorated = text.digits.str.fullmatch(_NUMBER_WITH_UNIT).to_numpy(dtype=bool)
        many = text.cells.nunique() > 10
        if text.numeric.mean() > 0.5 or (many and (text.numeric | decorated).mean() > 0.5):
            raise self._at(
                name,
                text.cells,
                ~text.numeric,
                f"is text in a column of numbers ({np.count_nonzero(~text.numeric):,} such cells). "
                "Correct it or leave it empty; to mean categories, give every value a letter",
            )
