"""Choosing the predictor columns, and applying what the user has said about each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.base.notes import no_effect
from ssray.base.phrases import listed
from ssray.data import screening
from ssray.data.columns import Column, Interpreter, number_in, without
from ssray.data.delimited import ROW_NAMES
from ssray.data.formula.parsing import columns_in
from ssray.data.formula.reading import Formula, Header, read_formula
from ssray.data.formula.tree import refusal
from ssray.data.hindsight import known_later
from ssray.data.hints import hints
from ssray.data.names import folded
from ssray.data.notes import Advice, Remark
from ssray.data.options import Arrays, Data
from ssray.data.table import RawTable

_SEPARATES = Remark(
    "separates the outcome: it predicts it perfectly, so only the penalty keeps its estimate "
    "finite",
    "separate the outcome: each predicts it perfectly, so only the penalty keeps their estimates "
    "finite",
    advice=Advice(
        "Check that it was not measured after the outcome",
        "Check that they were not measured after the outcome",
    ),
    caution=True,
)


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
    keep_separating: bool = False  # as a method can whose estimates are always finite
    left_out: dict[str, str] = field(default_factory=dict)
    formula: Formula | None = None
    _named: dict[str, str] = field(default_factory=dict)  # column -> the key that names it
    _computed: set[str] = field(default_factory=set)  # used only as numbers in a function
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
            raise InputError(
                "Two of data.outcome, data.time and data.id name the same column.",
                key="data.outcome",
            )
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
                and table.names[k] not in (ROW_NAMES, *table.bookkeeping)
                and not table.names[k].startswith("redcap_")
            ]
        else:
            places = self._listed("data.predictors", data.predictors, taken)
        places = [k for k in places if folded(table.names[k]) not in gone]
        if not data.formula or columns_in(data.formula) is None:  # as with a dot for all others
            places = self._with_names(places)
        return self._in_formula(data.formula, places, taken) if data.formula else places

    def _with_names(self, places: list[int]) -> list[int]:
        unnamed = [k for k in places if not self.table.names[k]]
        if not unnamed or not self.screens:
            return places
        numbers = listed(str(k + 1) for k in unnamed)
        self.left_out[""] = "has no name"
        self.warnings.append(
            f"Columns {numbers} have no names, and are left out."
            if unnamed[1:]
            else f"Column {numbers} has no name, and is left out."
        )
        return [k for k in places if k not in unnamed]

    def _listed(self, key: str, names: Sequence[str], taken: list[int]) -> list[int]:
        places = [self.table.find(key, name) for name in names]
        for k in places:
            if k in taken or places.count(k) > 1:
                role = (
                    "is also the outcome, its time, the id or the centre"
                    if k in taken
                    else "is named twice"
                )
                raise InputError(f"{key}: column {self.table.names[k]!r} {role}.", key=key)
            self._named[self.table.names[k]] = key
        return places

    def _in_formula(self, text: str, others: list[int], taken: list[int]) -> list[int]:
        names = self.table.names
        header = Header(
            names=names,
            exact=lambda name: self._exact("data.formula", name),
            outcome=names[taken[0]],
            time=None if self.data.time is None else names[taken[1]],
            others=[names[k] for k in others],
        )
        self.formula = read_formula(text, header)
        parts = self.formula.variables
        used = list(dict.fromkeys(name for part in parts for name in part.columns))
        self._factors = {part.column for part in parts if part.column and part.function}
        worded = {name for part in parts for name in part.compared_with_text()}
        self._computed = set(used) - {part.column for part in parts} - worded
        if missed := [name for name in self._named if name not in used]:
            self.warnings += no_effect(
                ["data.predictors"], f" on {listed(missed)}, which data.formula leaves out"
            )
        if clash := set(map(folded, used)) & set(map(folded, self.data.exclude or ())):
            raise InputError(
                f"data.formula uses {min(clash)!r}, which data.exclude leaves out.",
                key="data.formula",
            )
        return self._listed("data.formula", used, taken)

    def blank_codes(self, places: list[int]) -> None:
        """Make the declared codes missing, in place."""
        table = self.table
        codes = self.data.missing_values
        seen: dict[str, list[str]] = {}
        unseen: dict[str, list[str]] = {}  # by code, the columns
        for k in places:
            name, own = table.names[k], declared_missing(codes, table.names[k])
            table.columns[k], found = without(table.columns[k], own, table.labels.get(name, {}))
            if found:
                seen[name] = [code for code in own if code in found]
            for code in own:
                if code not in found:
                    unseen.setdefault(code, []).append(name)
        absent = [
            f"{code} does not occur in "
            + (listed(names) if isinstance(codes, Mapping) else "any column that is used")
            for code, names in unseen.items()
            if isinstance(codes, Mapping) or len(names) == len(places)
        ]
        if absent:
            self.warnings.append(f"data.missing_values: {'; '.join(absent)}.")
        table.advice.stated = {
            "missing_values": seen,
            "categorical": dict.fromkeys(self.data.categorical or (), ()),
            "exclude": dict.fromkeys(self.data.exclude or (), ()),
        }
        used = {table.names[k] for k in places}
        used |= {name for name in table.names if name in (self.data.truth or "")}
        unused: dict[str, list[str]] = {}
        for key, name in self.data.by_column():
            if key != "data.exclude" and self._exact(key, name) not in used:
                unused.setdefault(key, []).append(repr(name))
        for key, names in unused.items():
            verb = "is" if len(names) == 1 else "are"
            self.warnings += no_effect([key], f" on {listed(names)}, which {verb} not used")

    def read(self, reader: Interpreter, place: int) -> Column:
        name, data = self.table.names[place], self.data
        references = {
            self._exact("data.reference", k): v for k, v in (data.reference or {}).items()
        }
        declared = name in {
            *references,
            *(self._exact("data.categorical", k) for k in data.categorical or ()),
        }
        column = reader.column(
            place, declared or name in self._factors, name in self._computed, predictor=True
        )
        stored = name in self.table.factors or column.labels or column.logical
        if name in self._factors and not (declared or stored):
            self._check_one_meaning(column)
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
                f"{listed(column.levels[:20])}.",
                key="data.reference",
            )
        levels = [
            column.levels[int(first)],
            *(v for k, v in enumerate(column.levels) if k != first),
        ]
        values = np.where(column.values == first, 0.0, column.values + (column.values < first))
        return replace(column, values=values, levels=levels)

    def _check_one_meaning(self, column: Column) -> None:
        """A column is read in one way, but R would read x as numbers beside factor(x)."""
        if self.formula is None or None in map(number_in, column.levels or ()):
            return
        as_number: set[frozenset[str]] = set()
        as_factor: set[frozenset[str]] = set()
        for term in self.formula.terms:
            for part in term:
                if part.column == column.name:
                    groups = frozenset(other.group for other in term)
                    (as_factor if part.function else as_number).add(groups)
        if as_number - as_factor:  # the factor would otherwise take in the straight line
            raise refusal(
                f"{column.name!r} is a factor in one term and a number in another. Write "
                f"factor({column.name}) in both, or copy the column under another name."
            )

    def _separation(self, column: Column) -> Remark | None:
        """Why a column that separates the outcome cannot be used, unless it can."""
        asked_for = self.formula.named if self.formula else self._named
        if column.distinct()[0].size == 2 and column.name not in asked_for:
            return Remark(f"{screening.GIVES_AWAY}, and is only a recoding of it")
        if not self.keep_separating:
            keep = "if it is a real predictor, `fit` and `resample` can keep it with method=firth"
            return Remark(screening.GIVES_AWAY, advice=Advice(keep, key="method"))
        return None

    def reject(self, name: str, reason: Remark, column: str = "") -> None:
        if key := self._named.get(column or name):
            text = reason.text(name, self.table.advice)
            remedy = (
                "Otherwise leave it out"
                if reason.advice.one or ";" in reason.one
                else "Leave it out"
            )
            raise InputError(f"{key}: column {name!r} {text}. {remedy}.", key=key)
        self.leave_out(name, reason)

    def leave_out(self, name: str, reason: Remark) -> None:
        self.left_out[name] = reason.text(name, self.table.advice)
        self.table.remarks.append((name, reason._replace(left_out=True)))

    def usable(
        self, columns: list[Column], outcome: Column, time: Floats | None, events: bool
    ) -> list[Column]:
        """`outcome` holds 1 for the event, or the measurement."""
        kept, known = [], ~outcome.missing
        lines = self.table.columns[0].index.to_numpy()[known]
        outcome, time = outcome.take(known), None if time is None else time[known]
        for column in columns:
            if not self.screens and not column.is_date:
                kept.append(column)
                continue
            seen, plain = column.take(known), column.name not in self._computed
            reason = screening.unusable(seen, outcome.values, events, plain)
            if reason == screening.EMPTY and not column.missing.all():
                reason = Remark("is empty wherever the outcome is known")
            separates = not reason and events and screening.separates(seen, outcome.values)
            if reason := self._separation(seen) if separates else reason:
                self.reject(column.name, reason)
                continue
            self.table.find("data.predictors", column.name)  # refuses a name that two columns have
            kept.append(column)
            suspicion = _SEPARATES if separates else self._hindsight(seen, outcome, time, events)
            remarks = [*filter(None, [suspicion]), *hints(seen, lines, self.table.unit, plain)]
            self.table.remarks += [(column.name, remark) for remark in remarks]
        return kept

    def _hindsight(
        self, column: Column, outcome: Column, time: Floats | None, events: bool
    ) -> Remark | None:
        if (suspicion := known_later(column, outcome, time, events)) is None:
            return None
        if self.formula and column.name in self.formula.named:  # data.exclude would be refused
            advice = Advice(
                "If so, take it out of data.formula",
                "If so, take them out of data.formula",
                "data.formula",
            )
            return suspicion._replace(advice=advice)
        return suspicion._replace(advice=Advice("If so, add"), adds_to="exclude")
