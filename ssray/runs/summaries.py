"""From batches of replicates to a result's table and summaries."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from ssray.analysis.methods.method import Method
from ssray.base.arrays import Floats
from ssray.kernels.codes import FAILURES
from ssray.measures import summary
from ssray.measures.catalogue import measure_of, split
from ssray.measures.criterion import Criterion
from ssray.measures.goals import acceptable_range
from ssray.measures.summary import Range, Summary
from ssray.population.people import CURVE_COLUMNS
from ssray.results.batches import BOOKKEEPING, Batch, Request, unpacked
from ssray.results.records import Counts, MethodResult, Paired, Tuning
from ssray.results.stored import Table

Columns = dict[str, Floats]
_MARKS, _DROPPED = "separated_predictors", "dropped_predictors"
_REASONS = np.array(["", *(FAILURES[code] for code in sorted(FAILURES))], dtype=object)


def columns_of(batch: Batch, method: int, names: Sequence[str]) -> Columns:
    values, edge = batch.values[:, method], len(BOOKKEEPING) + len(names)
    columns = dict(zip((*BOOKKEEPING, *names), values[:, :edge].T, strict=True))
    marks, dropped = np.split(values[:, edge:], 2, axis=1)
    return columns | {"separated": marks.any(axis=1).astype(int), _MARKS: marks, _DROPPED: dropped}


def counts(columns: Columns) -> dict[str, Any]:
    kinds = {"failed_fits": "failure", "separated_fits": "separated"}
    return {name: int(np.count_nonzero(columns[column])) for name, column in kinds.items()}


def totals(parts: Collection[Counts]) -> dict[str, Any]:
    return {one.name: sum(getattr(part, one.name) for part in parts) for one in fields(Counts)}


def separated_by_column(columns: Columns, predictors: Sequence[str]) -> dict[str, float]:
    """As shares of all fits, the commonest first."""
    marks = unpacked(columns[_MARKS][columns["separated"] > 0], len(predictors))
    shares = marks.sum(axis=0) / max(columns["separated"].size, 1)
    commonest = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
    return {predictors[k]: shares[k] for k in commonest}


def kept(method: Method, columns: Columns, predictors: Sequence[str]) -> dict[str, float] | None:
    """For each predictor, the share of the fitted models that have it."""
    dropped = columns[_DROPPED][columns["failure"] == 0]
    if not (method.selects and len(dropped)):
        return None
    return dict(zip(predictors, 1.0 - unpacked(dropped, len(predictors)).mean(axis=0), strict=True))


def table_rows(
    request: Request, name: str, method: Method, columns: Columns, **constants: Any
) -> Table:
    count = request.stop - request.start
    tuning = {method.tuning: columns["tuning"]} if method.tuning else {}
    constants = {**constants, "method": name, "n": request.n}
    return {
        **{
            key: np.full(count, v, object if isinstance(v, str) else None)
            for key, v in constants.items()
        },
        "replicate": np.arange(request.start, request.stop),
        "failure": _REASONS[columns["failure"].astype(int)],
        **{
            key: v
            for key, v in columns.items()
            if key not in (*BOOKKEEPING, *CURVE_COLUMNS, _MARKS, _DROPPED)
        },
        **tuning,
    }


def stacked(parts: Sequence[Table]) -> Table:
    """A column that a part lacks is left empty there."""
    names = dict.fromkeys(name for part in sorted(parts, key=len, reverse=True) for name in part)
    return {
        name: np.concatenate([part.get(name, np.full(part["n"].size, np.nan)) for part in parts])
        for name in names
    }


def acceptable_ranges(criteria: list[Criterion], optimal: Mapping[str, Any]) -> dict[str, Range]:
    """The range of each measure's first PrAP criterion. The slope always has one."""
    return {
        column: acceptable_range(criterion, best)
        for criterion in [Criterion(), *reversed(criteria)]
        for column, best in optimal.items()
        if criterion.name == "prap" and criterion.measure == measure_of(column)
    }


def method_result(
    method: Method,
    columns: Columns,
    optimal: Mapping[str, float | None],
    criteria: list[Criterion],
    predictors: Sequence[str],
) -> MethodResult:
    codes, acceptable = columns["failure"], acceptable_ranges(criteria, optimal)
    reasons = {reason: int(np.count_nonzero(codes == code)) for code, reason in FAILURES.items()}
    measures: dict[str, dict[str, Summary]] = {}
    tuning = None
    for column, best in optimal.items():
        name, group = split(column)
        stats = summary.summarise(columns[column], column, best, acceptable.get(column))
        stats.undefined = int(np.isnan(columns[column][codes == 0]).sum())
        measures.setdefault(group, {})[name] = stats
    if method.tuning and (values := columns["tuning"][codes == 0]).size:
        low, median, high = np.quantile(values, [0.025, 0.5, 0.975])
        at_end, sd = columns["at_grid_end"][codes == 0].mean(), summary.sd(values).value
        tuning = Tuning(
            name=method.tuning,
            mean=values.mean(),
            sd=sd,
            median=median,
            q025=low,
            q975=high,
            at_grid_end=at_end,
        )
    return MethodResult(
        failures={reason: count for reason, count in reasons.items() if count},
        separated_by_column=separated_by_column(columns, predictors),
        measures=measures.pop(""),
        subgroups=measures or None,
        tuning=tuning,
        kept=kept(method, columns, predictors),
        **counts(columns),
    )


def paired(result: MethodResult, columns: Columns, first: Columns) -> dict[str, Paired]:
    found = {}
    for name, stats in result.measures.items():
        gaps = {"mean": summary.mean(columns[name] - first[name])}
        if stats.acceptable:
            bounds = (stats.acceptable[0], stats.acceptable[1])
            own, other = (summary.within(one[name], bounds) for one in (columns, first))
            gaps["prap"] = summary.mean(1.0 * own - other)
        found[name] = Paired(
            mean=gaps["mean"].value,
            prap=gaps["prap"].value if stats.acceptable else None,
            mcse={key: gap.error for key, gap in gaps.items()},
        )
    return found
