"""The parts of a data summary that are counted from the rows."""

from dataclasses import replace

import numpy as np

from ssray.base.arrays import Flags
from ssray.data.columns import Column
from ssray.data.summary import ColumnSummary
from ssray.families.cox import COX_FAMILY
from ssray.kernels.sample import Sample
from ssray.population.competing import Competing
from ssray.settings.checks import show


def competing_summary(sample: Sample) -> Competing:
    as_censored = replace(sample, response=(*sample.response[:3], None, None))
    risks = [
        COX_FAMILY.observed_risk(one, np.ones(sample.n, bool)) for one in (sample, as_censored)
    ]
    share = float(np.mean(sample.ended - sample.y))
    return Competing(share=share, risk=risks[0], risk_if_censored=risks[1])


def column_summary(
    column: Column, used: Flags, role: str = "", missing: Flags | None = None, parameters: int = 0
) -> ColumnSummary:
    kind = "categories" if column.levels else "yes or no" if column.yes_or_no else "number"
    count = int((column.missing if missing is None else missing).sum())
    found = ColumnSummary(
        name=column.name, read_as=role or kind, missing=count, parameters=parameters
    )
    values = column.values[used & ~column.missing]
    distinct, counts = np.unique(values, return_counts=True)
    if kind != "number" or role in ("event", "grades") or np.isin(distinct, (0.0, 1.0)).all():
        found.levels = dict(zip(column.take(used).distinct()[1], counts.tolist(), strict=True))
    else:  # rounded, since each end is somebody's own value
        found.range = [float(f"{value:.4g}") for value in distinct[[0, -1]]]
    found.reference = next(iter(found.levels or ())) if column.levels and not role else None
    found.labels = {show(float(code)): label for code, label in column.labels.items()} or None
    return found
