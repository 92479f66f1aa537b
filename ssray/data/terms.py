"""From columns to predictor parameters. A category gives an indicator for each further level."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ssray.base import limits
from ssray.base.arrays import Flags, Floats
from ssray.base.errors import InputError
from ssray.data.bases import fitted_basis
from ssray.data.columns import Column
from ssray.data.formula import BASES, Expression, refusal
from ssray.data.summary import Factor, Term

Columns = Mapping[str, Column]
_Named = list[tuple[str, Factor]]


def _own_factors(column: Column, used: Flags, every_level: bool = False) -> _Named:
    if column.levels is None:
        return [(column.name, Factor(column=column.name))]
    levels = column.take(used).distinct()[1][0 if every_level else 1 :]
    return [(f"{column.name}={level}", Factor(column=column.name, level=level)) for level in levels]


def plain_terms(columns: Sequence[Column], used: Flags) -> list[Term]:
    return [Term(name, c.name, [factor]) for c in columns for name, factor in _own_factors(c, used)]


def _numbers(expression: Expression, columns: Columns) -> dict[str, Floats]:
    for name in expression.columns:
        if columns[name].levels is not None:
            raise refusal(f"{expression.label} needs numbers, but {name!r} holds categories.")
    return {name: columns[name].values for name in expression.columns}


def _computed_factors(expression: Expression, columns: Columns, used: Flags) -> _Named:
    values, text, label = _numbers(expression, columns), expression.text, expression.label
    spline = expression.function in BASES
    given, named = expression.arguments(values) if spline else ([expression.value(values)], {})
    if not given or np.shape(given[0]) != used.shape:
        raise refusal(f"{label} must start with a column.")
    if bad := np.count_nonzero(~np.isfinite(given[0][used])):
        raise refusal(f"{label} is undefined in {bad:,} rows, as the log of zero or less is.")
    if not spline:
        return [(label, Factor(expression=text))]
    try:
        basis = fitted_basis(expression.function or "", given[0], given[1:], named)
    except ValueError as error:
        raise refusal(f"{label} {error}.") from error
    count = basis.columns(given[0][used][:1]).shape[1]
    return [
        (f"{label}{k + 1}", Factor(expression=text, basis=basis, place=k)) for k in range(count)
    ]


def formula_terms(formula: list[list[str]], columns: Columns, used: Flags) -> list[Term]:
    """As in R, a category keeps its first level in a term whose rest is in no earlier term."""
    terms: list[Term] = []
    earlier: list[set[str]] = [set()]
    for texts in formula:
        parts = {e.column or e.label: e for e in map(Expression, texts)}
        coded = [
            _computed_factors(e, columns, used)
            if e.column is None
            else _own_factors(
                columns[e.column], used, not any(set(parts) - {name} <= one for one in earlier)
            )
            for name, e in parts.items()
        ]
        if len(terms) + math.prod(map(len, coded)) > 2 * limits.PREDICTORS:
            raise InputError(
                f"data.formula makes more than {limits.PREDICTORS:,} predictor parameters."
            )
        for backwards in itertools.product(*reversed(coded)):  # the first varies fastest
            names, factors = zip(*reversed(backwards), strict=True)
            terms.append(Term(":".join(names), ":".join(parts), list(factors)))
        earlier.append(set(parts))
    return terms


def columns_of(term: Term) -> Iterator[str]:
    for factor in term.factors:
        yield from (
            Expression(factor.expression).columns if factor.expression else [factor.column or ""]
        )


def term_values(terms: Sequence[Term], columns: Columns) -> Floats:
    """Rows by terms; NaN where a value is missing."""
    computed: dict[str, Floats] = {}

    def values(factor: Factor) -> Floats:
        if factor.expression is None:
            column = columns[factor.column or ""]
            if factor.level is None or column.levels is None:
                return column.values
            return np.where(
                column.missing, np.nan, column.values == column.levels.index(factor.level)
            )
        if factor.expression not in computed:
            expression = Expression(factor.expression)
            numbers = _numbers(expression, columns)
            x = expression.arguments(numbers)[0][0] if factor.basis else expression.value(numbers)
            computed[factor.expression] = factor.basis.columns(x) if factor.basis else x[:, None]
        return computed[factor.expression][:, factor.place or 0]

    return np.array([math.prod(map(values, term.factors)) for term in terms]).T
