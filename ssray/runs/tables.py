"""From batches of replicates to a result's table and summaries."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ssray.api.result import Table
from ssray.base.arrays import Floats
from ssray.fitting.method import Method
from ssray.kernels.codes import FAILURES
from ssray.measures import summary
from ssray.measures.summary import Range
from ssray.population.people import CURVE_COLUMNS
from ssray.runs.steps import BOOKKEEPING, Batch, Request, unpacked

Columns = dict[str, Floats]
_MARKS = "separated_predictors"
_REASONS = np.array(["", *(FAILURES[code] for code in sorted(FAILURES))], dtype=object)


def columns_of(batch: Batch, method: int, names: Sequence[str]) -> Columns:
    values, edge = batch.values[:, method], len(BOOKKEEPING) + len(names)
    columns = dict(zip((*BOOKKEEPING, *names), values[:, :edge].T, strict=True))
    return columns | {
        "separated": values[:, edge:].any(axis=1).astype(int),
        _MARKS: values[:, edge:],
    }


def separation(columns: Columns, predictors: Sequence[str]) -> dict[str, Any]:
    """How many fits separated, and in what share of all fits each predictor did."""
    marks = unpacked(columns[_MARKS][columns["separated"] > 0], len(predictors))
    shares = marks.sum(axis=0) / max(columns["separated"].size, 1)
    commonest = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
    return {
        "separated_fits": len(marks),
        "separated_by_column": {predictors[k]: shares[k] for k in commonest},
    }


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
            if key not in (*BOOKKEEPING, *CURVE_COLUMNS, _MARKS)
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


def method_summary(
    method: Method,
    columns: Columns,
    optimal: Mapping[str, float | None],
    acceptable: Mapping[str, Range],
    predictors: Sequence[str],
) -> dict[str, Any]:
    codes = columns["failure"]
    counts = {reason: np.count_nonzero(codes == code) for code, reason in FAILURES.items()}
    block: dict[str, Any] = {
        "failed_fits": np.count_nonzero(codes),
        "failures": {reason: count for reason, count in counts.items() if count},
        **separation(columns, predictors),
        "measures": {
            name: summary.summarise(columns[name], name, best, acceptable.get(name))
            | {"undefined": np.count_nonzero(np.isnan(columns[name][codes == 0]))}
            for name, best in optimal.items()
        },
        "tuning": None,
    }
    if method.tuning and (codes == 0).any():
        values, at_end = columns["tuning"][codes == 0], columns["at_grid_end"][codes == 0]
        low, median, high = np.quantile(values, [0.025, 0.5, 0.975])
        block["tuning"] = {
            "name": method.tuning,
            "mean": values.mean(),
            "sd": summary.sd(values).value,
            "median": median,
            "q025": low,
            "q975": high,
            "at_grid_end": at_end.mean(),
        }
    return block
