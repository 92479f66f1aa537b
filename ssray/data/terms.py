"""From columns to predictor parameters. A category gives an indicator for each further level."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ssray.base import limits
from ssray.base.arrays import Flags, Floats
from ssray.base.errors import InputError
from ssray.data.bases import OPTIONS, Basis, fitted_basis
from ssray.data.columns import Column
from ssray.data.expressions import Columns, Evaluation
from ssray.data.formula.expansion import codings
from ssray.data.formula.reading import Formula
from ssray.data.formula.tree import BASES, Call, refusal
from ssray.data.formula.variables import Variable
from ssray.data.predictions import on_link_scale
from ssray.data.summary import Factor, Term

_Named = list[tuple[str, Factor]]
_TRUTHS = ("FALSE", "TRUE")


def _own_factors(column: Column, used: Flags, every_level: bool = False) -> _Named:
    if column.levels is None and column.logical and every_level:
        return [
            (f"{column.name}={level}", Factor(column=column.name, level=level)) for level in _TRUTHS
        ]
    if column.levels is None:
        return [(column.name, Factor(column=column.name))]
    levels = column.take(used).distinct()[1][0 if every_level else 1 :]
    return [(f"{column.name}={level}", Factor(column=column.name, level=level)) for level in levels]


def plain_terms(columns: Sequence[Column], used: Flags) -> list[Term]:
    return [Term(name, c.name, [factor]) for c in columns for name, factor in _own_factors(c, used)]


def _basis(variable: Variable, evaluation: Evaluation, x: Floats) -> Basis:
    call = variable.node
    assert isinstance(call, Call)
    known = OPTIONS[call.function]
    given = call.matched(("x", *known))
    if given is None:
        raise refusal(
            f"{variable.label} takes a column, then {', '.join(known).replace('_', '.')}."
        )
    options = {name: evaluation.constants(given[name]) for name in known if name in given}
    try:
        return fitted_basis(call.function, x, options)
    except ValueError as error:
        raise refusal(f"{variable.label} {error}.") from error


def _computed_factors(
    variable: Variable, columns: Columns, used: Flags, every_level: bool
) -> _Named:
    evaluation = Evaluation(variable, columns, fitting=True)
    text, label = variable.text, variable.label
    x = evaluation.values()
    if bad := np.count_nonzero(~np.isfinite(x[used])):
        raise refusal(f"{label} is undefined in {bad:,} rows, as the log of zero or less is.")
    if variable.is_logical and every_level:
        return [(f"{label}={level}", Factor(expression=text, level=level)) for level in _TRUTHS]
    if variable.function not in BASES:
        return [(label, Factor(expression=text))]
    basis = _basis(variable, evaluation, x)
    count = basis.columns(x[used][:1]).shape[1]
    return [
        (f"{label}{k + 1}", Factor(expression=text, basis=basis, place=k)) for k in range(count)
    ]


def costly_gaps(formula: Formula, columns: Columns) -> dict[str, Flags]:
    """By column, the gaps that lose a row. As in R, `a | b` is true if a is, whatever b is."""
    gaps = {name: np.zeros_like(column.missing) for name, column in columns.items()}
    for variable in formula.variables:
        if variable.column:
            unknown = columns[variable.column].missing
        else:
            unknown = np.isnan(Evaluation(variable, columns, fitting=True).values())
        for name in variable.columns:
            gaps[name] |= unknown & columns[name].missing
    return gaps


def formula_terms(formula: Formula, columns: Columns, used: Flags) -> list[Term]:
    terms: list[Term] = []
    for coding in codings(formula.terms):
        coded = [
            _own_factors(columns[variable.column], used, every_level)
            if variable.column
            else _computed_factors(variable, columns, used, every_level)
            for variable, every_level in coding.items()
        ]
        if len(terms) + math.prod(map(len, coded)) > 2 * limits.PREDICTORS:
            raise InputError(
                f"data.formula makes more than {limits.PREDICTORS:,} predictor parameters.",
                key="data.formula",
            )
        group = ":".join(variable.group for variable in coding)
        for backwards in itertools.product(*reversed(coded)):  # the first varies fastest
            names, factors = zip(*reversed(backwards), strict=True)
            terms.append(Term(":".join(names), group, list(factors)))
    return terms


def columns_of(term: Term) -> Iterator[str]:
    for factor in term.factors:
        if factor.expression:
            yield from Variable.saved(factor.expression).columns
        else:
            yield factor.column or ""


def _of_level(values: Floats, factor: Factor) -> Floats:
    return 1.0 - values if factor.level == "FALSE" else values


def term_values(terms: Sequence[Term], columns: Columns) -> Floats:
    """Rows by terms; NaN where a value is missing."""
    computed: dict[str, Floats] = {}

    def values(factor: Factor) -> Floats:
        if factor.expression is None:
            column = columns[factor.column or ""]
            if factor.link:
                return on_link_scale(column.values, factor)
            if factor.level is None or column.levels is None:
                return _of_level(column.values, factor)
            return np.where(
                column.missing, np.nan, column.values == column.levels.index(factor.level)
            )
        if factor.expression not in computed:
            x = Evaluation(Variable.saved(factor.expression), columns).values()
            computed[factor.expression] = factor.basis.columns(x) if factor.basis else x[:, None]
        return _of_level(computed[factor.expression][:, factor.place or 0], factor)

    return np.array([math.prod(map(values, term.factors)) for term in terms]).T
