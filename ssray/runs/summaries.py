"""From replicates to a result's table and summaries."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from ssray.analysis.analysis import Analysis
from ssray.base.quantity import Quantity
from ssray.kernels.codes import FAILURES
from ssray.measures import summary
from ssray.measures.criterion import Criterion
from ssray.measures.goals import acceptable_range
from ssray.measures.summary import Summary
from ssray.results.batches import Fits, Request, unpacked
from ssray.results.records import Counts, MethodResult, Paired, Tuning
from ssray.results.stored import Table
from ssray.search.evidence import Range

_REASONS = np.array(["", *(FAILURES[code] for code in sorted(FAILURES))], dtype=object)


def counts(fits: Fits) -> dict[str, Any]:
    return {"failed_fits": int(fits.failed.sum()), "separated_fits": int(fits.separated.sum())}


def totals(parts: Collection[Counts]) -> dict[str, Any]:
    return {one.name: sum(getattr(part, one.name) for part in parts) for one in fields(Counts)}


def separated_by_column(fits: Fits, predictors: Sequence[str]) -> dict[str, float]:
    """As shares of all fits, the commonest first."""
    marks = unpacked(fits.no_estimate[fits.separated], len(predictors))
    shares = marks.sum(axis=0) / max(fits.size, 1)
    commonest = np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)]
    return {predictors[k]: shares[k] for k in commonest}


def kept(analysis: Analysis, fits: Fits, predictors: Sequence[str]) -> dict[str, float] | None:
    """For each predictor, the share of the fitted models that have it."""
    dropped = fits.dropped[~fits.failed]
    if not (analysis.selects and len(dropped)):
        return None
    return dict(zip(predictors, 1.0 - unpacked(dropped, len(predictors)).mean(axis=0), strict=True))


def table_rows(
    request: Request,
    name: str,
    analysis: Analysis,
    fits: Fits,
    shown: Collection[Quantity],
    **constants: Any,
) -> Table:
    constants = {**constants, "method": name, "n": request.n}
    rows = {
        key: np.full(fits.size, value, object if isinstance(value, str) else None)
        for key, value in constants.items()
    }
    rows["replicate"] = np.arange(request.start, request.stop)
    rows["failure"] = _REASONS[fits.failure.astype(int)]
    rows |= {str(quantity): fits[quantity] for quantity in shown}
    rows["separated"] = fits.separated.astype(int)
    if analysis.method.tuning:
        rows[analysis.method.tuning] = fits.tuning
    return rows


def stacked(parts: Sequence[Table]) -> Table:
    """A column that a part lacks is left empty there."""
    names = dict.fromkeys(name for part in sorted(parts, key=len, reverse=True) for name in part)
    return {
        name: np.concatenate([part.get(name, np.full(part["n"].size, np.nan)) for part in parts])
        for name in names
    }


def _acceptable_ranges(
    criteria: list[Criterion], optimal: Mapping[Quantity, Any]
) -> dict[Quantity, Range]:
    """That of a measure's first PrAP criterion. The slope and the improvement always have one."""
    return {
        quantity: acceptable_range(criterion, best)
        for criterion in [Criterion(), Criterion(measure="improvement"), *reversed(criteria)]
        for quantity, best in optimal.items()
        if criterion.name == "prap" and criterion.measure == quantity.measure
    }


def _tuning(analysis: Analysis, fits: Fits) -> Tuning | None:
    values = fits.tuning[~fits.failed]
    if not (analysis.method.tuning and values.size):
        return None
    low, median, high = np.quantile(values, [0.025, 0.5, 0.975])
    return Tuning(
        name=analysis.method.tuning,
        mean=values.mean(),
        sd=summary.sd(values).value,
        median=median,
        q025=low,
        q975=high,
        at_grid_end=fits.at_grid_end[~fits.failed].mean(),
    )


def method_result(
    analysis: Analysis,
    fits: Fits,
    optimal: Mapping[Quantity, float | None],
    criteria: list[Criterion],
    predictors: Sequence[str],
    first: Fits | None = None,
) -> MethodResult:
    """With its differences from the `first` analysis of the same samples, if there is one."""
    acceptable = _acceptable_ranges(criteria, optimal)
    reasons = {why: int(np.count_nonzero(fits.failure == code)) for code, why in FAILURES.items()}
    measures: dict[str, dict[str, Summary]] = {}
    paired = {}
    for quantity, best in optimal.items():
        stats = summary.summarise(fits[quantity], quantity, best, acceptable.get(quantity))
        stats.undefined = int(np.isnan(fits[quantity][~fits.failed]).sum())
        measures.setdefault(quantity.group, {})[str(quantity.within(""))] = stats
        if first is not None and not quantity.group:
            paired[str(quantity)] = _paired(quantity, fits, first, acceptable.get(quantity))
    return MethodResult(
        failures={reason: count for reason, count in reasons.items() if count},
        separated_by_column=separated_by_column(fits, predictors),
        measures=measures.pop(""),
        subgroups=measures or None,
        tuning=_tuning(analysis, fits),
        kept=kept(analysis, fits, predictors),
        paired=paired or None,
        **counts(fits),
    )


def _paired(quantity: Quantity, fits: Fits, first: Fits, acceptable: Range | None) -> Paired:
    gaps = {"mean": summary.mean(fits[quantity] - first[quantity])}
    if acceptable:
        own, other = (summary.within(one[quantity], acceptable) for one in (fits, first))
        gaps["prap"] = summary.mean(1.0 * own - other)
    return Paired(
        mean=gaps["mean"].value,
        prap=gaps["prap"].value if acceptable else None,
        mcse={key: gap.error for key, gap in gaps.items()},
    )
