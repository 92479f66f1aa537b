"""Choosing the predictor columns, and applying what the user has said about each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.phrases import listed, no_effect
from ssray.data import screening
from ssray.data.columns import Column, Interpreter, without
from ssray.data.delimited import ROW_NAMES
from ssray.data.formula import Expression, columns_in, terms_in
from ssray.data.hints import hints
from ssray.data.names import folded
from ssray.data.options import Arrays, Data
from ssray.data.table import RawTable


def declared_missing(codes: Any, name: str) -> Sequence[str]:
    if not isinstance(codes, Mapping):
        return codes or ()
    return [code for column, own in codes.items() if folded(column) == folded(name) for code in own]


@dataclass
class Selection:
    """A column that the user named must be usable. Any other is left out, with a warning."""

    data: Data
    table: RawTable
    warnings: list[str]
    left_out: dict[str, str] = field(default_factory=dict)
    formula: list[list[str]] | None = None
    _named: dict[str, str] = field(default_factory=dict)  # column -> the key that names it
    _computed: set[str] = field(default_factory=set)  # those that enter only through a function
    _factors: set[str] = field(default_factory=set)

    @property
    def screens(self) -> bool:
        return not isinstance(self.data, Arrays)

    def _exact(self, key: str, name: str) -> str:
        return self.table.names[self.table.find(key, name)]

    def places(self, taken: list[int]) -> list[int]:
        """`taken` are those of the outcome, its time and the patient."""
        table, data = self.table, self.data
        if len(set(taken)) < len(taken):
            raise InputError("Two of data.outcome, data.time and data.id name the same column.")
        gone = set(map(folded, data.exclude or ()))
        for name in gone - set(map(folded, table.names)):
            table.find("data.exclude", name)
        if data.predictors is None:
            # With no name and no cells, a column is only a trailing separator.
            real = (
                k for k, cells in enumerate(table.columns) if table.names[k] or cells.notna().any()
            )
            places = [
                k
                for k in real
                if k not in taken
                and table.names[k] != ROW_NAMES
                and not table.names[k].startswith("redcap_")
            ]
        else:
            places = self._listed("data.predictors", data.predictors, taken)
        places = [k for k in places if folded(table.names[k]) not in gone]
        return self._in_formula(data.formula, places, taken) if data.formula else places

    def _listed(self, key: str, names: Sequence[str], taken: list[int]) -> list[int]:
        places = [self.table.find(key, name) for name in names]
        for k in places:
            if k in taken or places.count(k) > 1:
                role = "is also the outcome, its time or the id" if k in taken else "is named twice"
                raise InputError(f"{key}: column {self.table.names[k]!r} {role}.")
            self._named[self.table.names[k]] = key
        return places

    def _in_formula(self, text: str, others: list[int], taken: list[int]) -> list[int]:
        names, dotted = self.table.names, columns_in(text) is None
        terms = terms_in(text, [names[k] for k in taken], [names[k] for k in others] * dotted)
        spelt = {
            name: self._exact("data.formula", name)
            for term in terms
            for factor in term
            for name in Expression(factor).columns
        }
        for name, exact in spelt.items():
            terms = [
                [factor.replace(f"`{name}`", f"`{exact}`") for factor in term] for term in terms
            ]
        self.formula, used = terms, list(dict.fromkeys(spelt.values()))
        parts = [Expression(factor) for term in terms for factor in term]
        self._factors = {part.column for part in parts if part.column and part.function}
        self._computed = set(used) - {part.column for part in parts}
        if missed := [name for name in self._named if name not in used]:
            self.warnings += no_effect(
                ["data.predictors"], f" on {listed(missed)}, which data.formula leaves out"
            )
        if clash := set(map(folded, used)) & set(map(folded, self.data.exclude or ())):
            raise InputError(f"data.formula uses {min(clash)!r}, which data.exclude leaves out.")
        return self._listed("data.formula", used, taken)

    def blank_codes(self, places: list[int]) -> None:
        """Make the declared codes missing, in place."""
        table = self.table
        unseen: dict[tuple[str, str], None] = {}
        codes, seen = self.data.missing_values, set()
        for k in places:
            name, own = table.names[k], declared_missing(codes, table.names[k])
            table.columns[k], found = without(table.columns[k], own, table.labels.get(name, {}))
            where = name if isinstance(codes, Mapping) else "any column that is used"
            unseen |= {(code, where): None for code in own}
            seen |= {(code, where) for code in found}
        self.warnings += [
            f"data.missing_values: {code} does not occur in {where}."
            for code, where in unseen
            if (code, where) not in seen
        ]
        used = {table.names[k] for k in places}
        for key, name in self.data.by_column():
            if key != "data.exclude" and self._exact(key, name) not in used:
                self.warnings += no_effect([key], f" on {name!r}, which is not used")

    def read(self, reader: Interpreter, place: int) -> Column:
        name, data = self.table.names[place], self.data
        references = {
            self._exact("data.reference", k): v for k, v in (data.reference or {}).items()
        }
        declared = name in {
            *references,
            *(self._exact("data.categorical", k) for k in data.categorical or ()),
        }
        column = reader.column(place, declared or name in self._factors, name in self._computed)
        if (
            column.yes_or_no
            and self.formula
            and name not in self._computed
            and column.distinct()[0].size == 2
        ):
            column = column.as_categories()  # as in R, which matters in an interaction
        if name not in references or column.levels is None:
            return column
        first = column.place_of(references[name])
        if first is None and column.levels == ["no", "yes"]:
            first = Column(name, column.values, yes_or_no=True).place_of(references[name])
        if first is None:
            raise InputError(
                f"data.reference: {references[name]!r} is not a level of {name!r}, which has "
                f"{listed(column.levels[:20])}."
            )
        levels = [
            column.levels[int(first)],
            *(v for k, v in enumerate(column.levels) if k != first),
        ]
        values = np.where(column.values == first, 0.0, column.values + (column.values < first))
        return replace(column, values=values, levels=levels)

    def reject(self, name: str, reason: str, column: str = "") -> None:
        if key := self._named.get(column or name):
            raise InputError(
                f"{key}: column {name!r} {reason}. Otherwise leave it out."
                if ";" in reason
                else f"{key}: column {name!r} {reason}. Leave it out."
            )
        self.leave_out(name, reason)

    def leave_out(self, name: str, reason: str) -> None:
        self.left_out[name] = reason
        self.warnings.append(f"Column {name!r} is left out because it {reason}.")

    def usable(self, columns: list[Column], y: Floats, events: bool) -> list[Column]:
        kept, known = [], ~np.isnan(y)
        lines = self.table.columns[0].index.to_numpy()[known]
        for column in columns:
            seen, plain = column.take(known), column.name not in self._computed
            if not self.screens and not column.is_date:
                kept.append(column)
            elif reason := screening.unusable(seen, y[known], events, plain) or (
                None if column.name else "has no name"
            ):
                empty_here = reason == "is empty" and not column.missing.all()
                self.reject(column.name, reason + " wherever the outcome is known" * empty_here)
            else:
                self.table.find(
                    "data.predictors", column.name
                )  # refuses a name that two columns have
                kept.append(column)
                self.warnings += hints(seen, lines, self.table.unit, plain)
        return kept
