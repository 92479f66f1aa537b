"""From interpreted columns to the sample that is fitted: its rows, terms and horizon."""

from collections import Counter
from functools import partial

import numpy as np

from ssray.base import limits
from ssray.base.arrays import Flags, Floats
from ssray.base.errors import InputError
from ssray.base.phrases import counted, listed
from ssray.data import screening
from ssray.data.columns import Column
from ssray.data.formula.reading import Formula
from ssray.data.gaps import with_means
from ssray.data.notes import Remark
from ssray.data.options import Data
from ssray.data.predictions import prediction_term
from ssray.data.responses import Outcomes
from ssray.data.selection import Selection
from ssray.data.summary import Term
from ssray.data.terms import costly_gaps, formula_terms, plain_terms, term_values
from ssray.kernels.sample import Sample, observed_sample, still_followed
from ssray.outcomes.outcome import Outcome

_ROUNDING = 1e-13


def complete_rows(
    known: list[Column],
    columns: list[Column],
    formula: Formula | None,
    missing: str,
    warnings: list[str],
) -> Flags:
    gaps = {column.name: column.missing for column in [*known, *columns]}
    if formula and missing != "error":
        gaps |= costly_gaps(formula, {column.name: column for column in columns})
    complete = ~np.logical_or.reduce(list(gaps.values()))
    if not complete.all():
        counts = ", ".join(f"{name!r}: {gap.sum():,}" for name, gap in gaps.items() if gap.any())
        lacking = f"{(~complete).sum():,} of {complete.size:,} rows have missing values ({counts})"
        if missing == "error" or complete.sum() < 3:
            why = "data.missing=error" if missing == "error" else "too few rows are complete"
            raise InputError(
                f"{lacking}, and {why}. Fill them in, or choose other data.predictors.",
                key="data.predictors",
            )
        warnings.insert(0, f"{lacking} and are left out.")
    if kept := [
        f"{column.name!r} in {counted(int(column.missing[complete].sum()), 'row')}"
        for column in columns
        if column.missing[complete].any()
    ]:
        warnings.append(
            f"Rows are kept although a value is missing: {listed(kept)}. As in R, a missing value "
            "is in no list after %in%, and one side can settle | or &."
        )
    return complete


def _terms(columns: list[Column], used: Flags, choice: Selection) -> list[Term]:
    varying = []
    for column in columns:
        if np.unique(column.values[used & ~column.missing]).size < 2 and choice.screens:
            choice.reject(column.name, Remark("is constant in the complete rows"))
        else:
            varying.append(column)
    if choice.formula is None:
        return plain_terms(varying, used)
    return formula_terms(choice.formula, {column.name: column for column in varying}, used)


def sample_of(
    data: Data,
    outcome: Outcome,
    columns: list[Column],
    existing: list[Column],
    used: Flags,
    seen: Outcomes,
    time: Floats | None,
    choice: Selection,
) -> tuple[Sample, list[Term], Flags]:
    """And which values, by row and term, are missing. They hold their column's mean."""
    if np.ptp(y := seen.y) == 0.0:
        raise InputError(
            f"data.outcome: all {y.size:,} complete rows have the same outcome.", key="data.outcome"
        )
    terms = _terms(columns, used, choice)
    own = len(terms)
    for term, cautions in (prediction_term(column, used, y, outcome) for column in existing):
        terms.append(term)
        choice.warnings += cautions
    if not terms:
        raise InputError("No column can be used as a predictor.")
    if len(terms) > limits.PREDICTORS or len(terms) * y.size > limits.CELLS:
        raise InputError(
            f"The data have {y.size:,} rows and {len(terms):,} predictor parameters. The limits "
            f"are {limits.PREDICTORS:,} parameters and {limits.CELLS:,} for their product."
        )
    names = [term.name for term in terms]
    clash, count = Counter([*names, "intercept"]).most_common(1)[0]
    if count > 1 and (choice.formula is None or clash == "intercept"):
        raise InputError(f"Two coefficients would be named {clash!r}. Rename that column.")
    rows = term_values(terms, {column.name: column.take(used) for column in columns + existing})
    gaps = np.isnan(rows)
    rows = with_means(rows) if gaps.any() else rows
    if choice.formula:  # x / x differs from a constant by rounding, which is not to be fitted
        rows[:, np.ptp(rows, axis=0) < _ROUNDING * np.abs(rows[0])] = 0.0
    horizon = 1.0 if time is None else _horizon(data.horizon, time, seen)
    of_rows = partial(
        observed_sample,
        outcome.family.code,
        y=y,
        time=time,
        horizon=horizon,
        competing=seen.competing,
        grades=seen.grades,
    )
    sample = of_rows(rows)
    # With more parameters than rows all are collinear, and only a penalty can help.
    screened = choice.screens and 0 < own < y.size
    redundant = dict(screening.collinear(sample.design[: own + 1], names[:own])) if screened else {}
    for j, reason in redundant.items():
        if choice.formula is None:
            choice.reject(names[j], reason, terms[j].group)
        else:  # R gives it no coefficient either
            choice.leave_out(names[j], reason)
    kept = [j for j in range(len(names)) if j not in redundant]
    if not kept:
        raise InputError("No column can be used as a predictor.")
    if redundant:
        sample = of_rows(rows[:, kept])
    terms = [terms[j] for j in kept]
    groups = (frozenset(f.expression or f.column or "" for f in term.factors) for term in terms)
    sample.units = sample.units._replace(groups=tuple(groups))
    return sample, terms, gaps[:, kept]


def _horizon(stated: float | None, time: Floats, seen: Outcomes) -> float:
    """By default the median follow-up, which is the end of follow-up if everyone shares one."""
    times, followed = still_followed(
        time, seen.y if seen.competing is None else seen.y + seen.competing
    )
    horizon = stated or float(times[min(int(np.count_nonzero(followed > 0.5)), times.size - 1)])
    if not time[seen.y > 0.0].min() <= horizon <= times[-1]:
        raise InputError(
            f"data.horizon={horizon:g} is before the first event or after the last follow-up: "
            "give a time between them.",
            key="data.horizon",
        )
    return horizon
