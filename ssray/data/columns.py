"""Giving a column's cells a meaning: numbers or categories, and which are missing."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ssray.base.arrays import Flags, Floats
from ssray.base.errors import InputError
from ssray.data.cells import ColumnText, is_text
from ssray.data.names import folded, means_unknown, tidy
from ssray.data.table import RawTable
from ssray.settings.checks import show

YES = {"yes": 1.0, "y": 1.0, "true": 1.0, "t": 1.0, "no": 0.0, "n": 0.0, "false": 0.0, "f": 0.0}
BLANK = "(blank)"
_DATE = (
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d\d?[- ]?[A-Za-z]{3,9}[- ]?\d{2,4}"
    r"|[A-Za-z]{3,9} \d\d?, \d{4})([ T].*)?"
)
_NUMBER_WITH_UNIT = r"[<>≤≥=~$€£(]* ?[-+]?\d+([.,]\d+)* ?[%$€£)*]?"
_WITH_WORD = r"[-+]?\d+([.,]\d+)? ?([^\d\s.,+-].{0,11})"
_LIMIT = r"([<>]=?|[≤≥]) ?\d*[.,]?\d+"
_BAND = r"\d+|\d+ ?(\+|or more)|([<>]=?|[≤≥]) ?\d+|\d+ ?- ?\d+"
_FEW = 10
_LONGEST_SHOWN = 40  # characters of a cell


@dataclass
class Column:
    name: str
    values: Floats  # numbers, or places in `levels`; NaN where missing
    levels: list[str] | None = None  # the first is the reference
    is_date: bool = False
    yes_or_no: bool = False  # and so read as 1 or 0
    logical: bool = False  # stored as true or false: 1 or 0 too, but a factor in an interaction
    labels: Mapping[float, str] = field(default_factory=dict)  # the file's, by code
    problem: str = ""  # why it cannot be a predictor as it stands

    @property
    def missing(self) -> Flags:
        return np.isnan(self.values)

    def take(self, rows: Any) -> "Column":
        return replace(self, values=self.values[rows])

    def distinct(self) -> tuple[Floats, list[str]]:
        """The values that occur, and each in words."""
        values = np.unique(self.values[~self.missing])
        if self.yes_or_no:
            return values, [("no", "yes")[int(value)] for value in values]
        return values, [self.levels[int(v)] if self.levels else show(float(v)) for v in values]

    def as_categories(self) -> "Column":
        if self.levels is not None and len(self.levels) > 1:
            return self
        values, levels = self.distinct()
        places = np.where(self.missing, np.nan, np.searchsorted(values, self.values))
        if len(levels) == 1:  # a flag that is ticked or left empty
            places, levels = np.where(self.missing, 0.0, 1.0), [BLANK, *levels]
        return replace(self, values=places, levels=levels, yes_or_no=False)

    def place_of(self, typed: str) -> float | None:
        """The value that a user means by a code or a label."""
        values, words = self.distinct()
        by_word = dict(zip(map(folded, words), values, strict=True))
        code, wanted = number_in(typed), folded(typed)
        if code is not None and code in self.labels:
            label = folded(self.labels[code])
            if wanted in by_word and wanted != label:
                raise InputError(
                    f"In column {self.name!r}, {typed} is one value's code and another's label."
                )
            return YES.get(label) if self.yes_or_no else by_word.get(label)
        if self.levels is None:
            number = code if code is not None else YES.get(wanted)
            return number if number in values and not (self.labels and code is not None) else None
        return by_word.get(wanted, by_word.get(show(code)) if code is not None else None)


def number_in(text: str) -> float | None:
    plain = text.replace("−", "-").replace(",", ".")
    return float(plain) if re.fullmatch(r"[-+]?\d*\.?\d+(e[-+]?\d+)?", plain, re.I) else None


def without(
    cells: pd.Series, codes: Sequence[str], labels: Mapping[float, str]
) -> tuple[pd.Series, set[str]]:
    """The cells with these codes or labels made missing, and which of them occurred."""
    seen: set[str] = set()
    for code in codes:
        numbers = [n for n in [number_in(code)] if n is not None]
        numbers += [number for number, label in labels.items() if folded(label) == folded(code)]
        if is_text(cells):
            spellings = [
                cell
                for cell in _candidates(cells, code, numbers)
                if folded(cell) == folded(code) or number_in(cell) in numbers
            ]
            found = cells.isin(spellings)
        elif pd.api.types.is_numeric_dtype(cells):
            found = pd.Series(
                np.isclose(cells.to_numpy(float, na_value=np.nan)[:, None], numbers, 1e-7, 0).any(
                    axis=1
                ),
                cells.index,
            )
        else:
            continue
        if found.any():
            cells, seen = cells.mask(found), seen | {code}
    return cells, seen


def _candidates(cells: pd.Series, code: str, numbers: list[float]) -> Any:
    """So that Python need not look at each of a million measurements."""
    if numbers:
        digits = f"{abs(numbers[0]):.6e}".partition("e")[0].replace(".", "").rstrip("0")[:3]
        alike = cells.str.match(rf"[-+−]?[0.,]*{'[.,]?'.join(digits)}").fillna(False)
    else:
        alike = ~cells.str.fullmatch(r"[-+]?[\d.,]+").fillna(True)
    return cells[alike.to_numpy(dtype=bool) | cells.isin([code]).to_numpy(dtype=bool)].unique()


def _in_order(keys: Sequence[str]) -> list[str]:
    """Alphabetical, except that numbers rise and a minus comes before a plus."""
    if all(re.fullmatch(_BAND, key) or number_in(key) is not None for key in keys):
        return sorted(
            keys,
            key=lambda key: (
                number_in(key) or float(re.findall(r"\d+", key)[0]),
                not key.startswith(("<", "≤")),
                key,
            ),
        )
    return sorted(keys, key=lambda key: (key != "-", key))


def _categories(name: str, cells: pd.Series) -> Column:
    codes, spellings = pd.factorize(cells)
    keys = [folded(spelling) for spelling in spellings]
    # F beside Y or N is "former" or "female", and not "false".
    mixed = set(keys) & {"t", "f"} and set(keys) & {"y", "n", "yes", "no"}
    if set(keys) <= {*YES, "0", "1"} and set(keys) - {"f", "t", "n"} and not mixed:
        values = np.array([YES[key] if key in YES else float(key) for key in keys])
        return Column(name, np.append(values, np.nan)[codes], yes_or_no=bool(set(keys) & set(YES)))
    # Spellings that differ in case or spacing are one category, named by the commonest.
    counts = np.bincount(codes[codes >= 0])
    levels = {keys[k]: tidy(spellings[k]) for k in np.argsort(counts, kind="stable")}
    order = {key: float(place) for place, key in enumerate(_in_order(list(levels)))}
    values = np.array([*(order[key] for key in keys), np.nan])[codes]
    return Column(name, values, [levels[key] for key in order])


class Interpreter:
    """Reads columns of one table. One column may settle the decimal mark for another."""

    def __init__(self, table: RawTable, places: Sequence[int], decimal: str | None) -> None:
        self._table, self._decimal = table, decimal
        self._texts = {k: ColumnText(table.columns[k]) for k in places if is_text(table.columns[k])}
        self.has_text = any(text.numeric.any() for text in self._texts.values())
        self._proven = {
            m for text in self._texts.values() if text.numeric.all() for m in text.proven
        }

    def column(
        self, place: int, categories: bool = False, numbers: bool = False, predictor: bool = False
    ) -> Column:
        """The first two flags say what the user has asked for. With neither, the file decides."""
        name, cells = self._table.names[place], self._table.columns[place]
        stored = not numbers and name in self._table.factors
        text = self._texts.get(place)
        if pd.api.types.is_datetime64_any_dtype(cells) or (
            text is not None
            and not text.numeric.all()
            and text.cells.str.fullmatch(_DATE).mean() > 0.5
        ):
            return Column(name, np.where(cells.isna(), np.nan, 0.0), is_date=True)
        if text is not None and not text.numeric.all():
            problem = ""
            if not (categories or stored):
                problem = self._not_categories(name, text, predictor and not numbers)
            column = replace(_categories(name, cells), problem=problem)
            return column.as_categories() if categories else column
        if text is not None:
            cells = text.numbers(self._mark(name, text)).reindex(cells.index)
        values = cells.to_numpy(dtype=float, na_value=np.nan)
        if np.isinf(values).any():
            raise self._at(name, cells, np.isinf(values), "is not a finite number")
        column = self._labelled(
            Column(
                name,
                values,
                logical=name in self._table.logicals,
                labels=self._table.labels.get(name, {}),
            ),
            numbers,
        )
        # A stored factor of 0 and 1 is its own indicator.
        stored = stored and not np.isin(values[~column.missing], (0.0, 1.0)).all()
        return column.as_categories() if categories or stored else column

    def _labelled(self, column: Column, numbers: bool) -> Column:
        present = np.unique(column.values[~column.missing]) if column.labels else np.empty(0)
        named = {value: column.labels[value] for value in present if value in column.labels}
        unknown = [value for value, label in named.items() if means_unknown(label)]
        coded = len(named) == present.size or (
            present.size <= _FEW and len(named) - len(unknown) > 1
        )
        if named and coded and not numbers:
            words = pd.Series(column.values).map({v: named.get(v, show(float(v))) for v in present})
            return replace(_categories(column.name, words), labels=column.labels)
        if unknown:
            codes = [show(float(value)) for value in unknown]
            raise InputError(
                f"Column {column.name!r} holds numbers, but {codes[0]} is labelled "
                f"{named[unknown[0]]!r}. To treat it as missing, add "
                f"{self._table.advice.adding('missing_values', {column.name: codes})}."
            )
        return replace(column, labels={})

    def _at(self, name: str, cells: pd.Series, bad: Flags, problem: str) -> InputError:
        first = int(bad.argmax())
        value = str(cells.iloc[first])[:_LONGEST_SHOWN]
        return InputError(
            f"Column {name!r}, {self._table.unit} {cells.index[first]}: {value!r} {problem}."
        )

    def _mark(self, name: str, text: ColumnText) -> str:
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

    def _not_categories(self, name: str, text: ColumnText, may_be_factor: bool) -> str:
        """Refuses stray text among numbers. Returns what is wrong with numbers that have a unit."""
        distinct = text.digits.nunique()
        if distinct <= _FEW and pd.Series(text.digits.unique()).str.fullmatch(_BAND).all():
            return ""
        decorated = text.digits.str.fullmatch(_NUMBER_WITH_UNIT).to_numpy(dtype=bool)
        if text.numeric.mean() > 0.5 or (
            distinct > _FEW and (text.numeric | decorated).mean() > 0.5
        ):
            raise self._stray_text(name, text, may_be_factor)
        units = (
            text.digits.head(1000).str.extract(f"^{_WITH_WORD}$")[1]
            if distinct > _FEW
            else pd.Series()
        )
        if units.notna().mean() > 0.5 and units.nunique() <= 3:
            example = text.cells.head(1000)[units.notna()].iloc[0]
            return f"holds numbers with a unit, such as {example!r}; remove the unit from the cells"
        return ""

    def _stray_text(self, name: str, text: ColumnText, may_be_factor: bool) -> InputError:
        stray, adding = ~text.numeric, self._table.advice.adding
        count, codes = int(stray.sum()), text.cells[stray].unique().tolist()
        limit = text.cells.str.fullmatch(_LIMIT).to_numpy(dtype=bool)
        advice = "Correct it, or empty it if it means missing"
        if limit.any():
            stray = limit
            advice = (
                "It is a limit of detection: put a number in its place, such as the limit or "
                "half of it. Emptying such cells would drop the most extreme patients"
            )
        elif len(codes) <= _FEW and max(map(len, codes)) <= _LONGEST_SHOWN:
            missing = adding("missing_values", {name: codes})
            advice = f"Correct it, or if it means missing add {missing}"
        few = text.digits.nunique() <= min(100, 0.5 * text.cells.size)
        if may_be_factor and few and not limit.any():
            advice += f"; for categories, add {adding('categorical', {name: ()})}"
        problem = f"is text in a column of numbers ({count:,} such cells). {advice}"
        return self._at(name, text.cells, stray, problem)
