"""An existing model's calibration and decision curves. No point is one patient's."""

import numpy as np

from ssray.families import family_of
from ssray.families.family import EventFamily, mean_of
from ssray.measures.observed import Predicted, net_benefit
from ssray.results.records import CalibrationGroup, CalibrationPoint, DecisionPoint
from ssray.runs.internal_validation.stability import smooth_calibration

_GROUPS, _FEWEST_IN_A_GROUP, _POINTS = 10, 20, 40


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def smooth_curve(rows: Predicted) -> list[CalibrationPoint]:
    if rows.sample.n < 2 * _FEWEST_IN_A_GROUP:
        return []
    ordered, tail = np.sort(rows.eta), max(rows.sample.n // 50, 5)
    at, family = (
        np.linspace(ordered[:tail].mean(), ordered[-tail:].mean(), _POINTS),
        family_of(rows.sample),
    )
    both = (
        family.prediction(eta, rows.sample.units)
        for eta in (at, smooth_calibration(rows.sample, rows.eta, at))
    )
    return [
        CalibrationPoint(predicted=predicted, observed=observed, q025=None, q975=None)
        for predicted, observed in zip(*both, strict=True)
        if np.isfinite(observed)
    ]


def groups(rows: Predicted) -> list[CalibrationGroup]:
    """Of about equal size. They never split a tie."""
    count = min(_GROUPS, rows.sample.n // _FEWEST_IN_A_GROUP)
    edges = np.unique(np.quantile(rows.values, np.arange(1, count) / max(count, 1)))
    numbers, family, found = np.searchsorted(edges, rows.values), family_of(rows.sample), []
    for part in (rows.take(np.flatnonzero(numbers == k)) for k in np.unique(numbers)):
        sample = part.sample
        followed = sample.time is None or sample.time[0] >= sample.horizon
        if 2 * sample.n < _FEWEST_IN_A_GROUP or not followed:
            continue
        if isinstance(family, EventFamily):
            observed = part.assessed("risk", family.risk_among(sample, np.ones(sample.n, bool)))
        else:
            observed = part.assessed("", mean_of(family.prediction(sample.y, sample.units)))
        found.append(
            CalibrationGroup(rows=sample.n, predicted=part.values.mean(), observed=observed)
        )
    return found


def decision_curve(models: list[Predicted], overall: float) -> list[DecisionPoint]:
    highest = min(_rounded(max(np.quantile(models[0].values, 0.98), 1.5 * overall)), 0.95)
    return [
        DecisionPoint(
            threshold=threshold,
            net_benefit=[rows.assessed("", net_benefit(rows, threshold)) for rows in models],
            treat_all=(overall - threshold) / (1.0 - threshold),
        )
        for threshold in np.arange(1, _POINTS + 1) * highest / _POINTS
    ]
