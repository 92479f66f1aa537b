"""A fixed model's performance in rows with observed outcomes, and its sampling error.

An estimate carries each row's influence on it. The sum of their squares is its variance, so the
same numbers serve for a difference between two models, and for rows that share a patient.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from ssray.base.arrays import Floats, Integers
from ssray.families import family_of
from ssray.families.family import Estimate, EventFamily, mean_of
from ssray.kernels.sample import Sample
from ssray.kernels.separation import unpenalised
from ssray.measures.summary import Assessed
from ssray.search.curve import Z95

LEVEL = "calibration_in_the_large"
_FEWEST = 2  # of whatever is scarce
_RANGES = {
    "c_statistic": (0.0, 1.0),
    "brier": (0.0, 1.0),
    "risk": (0.0, 1.0),
    "mse": (0.0, math.inf),
    "r2": (-math.inf, 1.0),
}


@dataclass
class Predicted:
    """Rows with one model's predictions."""

    sample: Sample  # its design is not used
    eta: Floats
    values: Floats  # as given: risks, or values in the outcome's unit
    patients: Integers | None = None

    def take(self, rows: Integers) -> "Predicted":
        """They are in order."""
        patients = None if self.patients is None else self.patients[rows]
        return Predicted(self.sample.take(rows), self.eta[rows], self.values[rows], patients)

    def error(self, influence: Floats) -> float:
        by_patient = influence if self.patients is None else np.bincount(self.patients, influence)
        return float(np.linalg.norm(by_patient))

    def assessed(self, name: str, found: Estimate | None) -> Assessed:
        if found is None or not math.isfinite(found.value):
            return Assessed(value=None, interval=None, standard_error=None)
        error = (
            found.error if found.error and self.patients is None else self.error(found.influence)
        )
        if not error > 0.0:
            return Assessed(value=found.value, interval=None, standard_error=None)
        reach = Z95 * error * np.array([-1.0, 1.0])
        ends = found.value * np.exp(reach) if name == "oe" else found.value + reach
        ends = np.clip(ends, *_RANGES.get(name, (-math.inf, math.inf)))
        return Assessed(value=found.value, interval=ends.tolist(), standard_error=error)


def _slope(rows: Predicted) -> Estimate | None:
    if not np.ptp(rows.eta) > 0.0:
        return None
    spread = rows.eta.std()
    design = np.array([np.ones(rows.eta.size), (rows.eta - rows.eta.mean()) / spread])
    sample, family = replace(rows.sample, design=design), family_of(rows.sample)
    failure, line, separated = unpenalised(design, sample.response)
    if failure or separated.any() or sample.n < 3:
        return None
    matrix, residuals = family.information(sample, design, line @ design)
    inverse = np.linalg.inv(matrix)[1] / spread
    wald = math.sqrt(family.dispersion(residuals, sample.n - 2) * inverse[1] / spread)
    influence = family.score_residuals(sample, line @ design, residuals) @ inverse
    return Estimate(
        line[1] / spread, influence, wald if family.information_is_variance(sample) else None
    )


def _level(rows: Predicted, family: EventFamily, observed: Estimate) -> Estimate | None:
    """The shift in the linear predictor that makes the mean risk the observed one."""

    def risks(shift: float) -> Floats:
        return family.prediction(rows.eta + shift, rows.sample.units)

    if not 0.0 < observed.value < 1.0:
        return None
    reach = np.abs(rows.eta).max() + 40.0
    shift = brentq(lambda shift: risks(shift).mean() - observed.value, -reach, reach, xtol=1e-10)
    steepness = (risks(shift + 1e-5) - risks(shift - 1e-5)).mean() / 2e-5
    return Estimate(shift, (observed.influence - mean_of(risks(shift)).influence) / steepness)


def net_benefit(rows: Predicted, threshold: float) -> Estimate:
    """Of treating those whose risk is above the threshold."""
    family, treated = family_of(rows.sample), rows.values > threshold
    assert isinstance(family, EventFamily)
    if not treated.any():
        return Estimate(0.0, np.zeros(treated.size))
    share, risk = mean_of(1.0 * treated), family.risk_among(rows.sample, treated)
    each = (risk.value - threshold) / (1.0 - threshold)
    influence = each * share.influence + share.value * risk.influence / (1.0 - threshold)
    return Estimate(share.value * each, influence)


def _of_risks(
    rows: Predicted, family: EventFamily, threshold: float | None
) -> dict[str, Estimate | None]:
    sample = rows.sample
    found: dict[str, Estimate | None] = {
        "c_statistic": family.concordance(sample, rows.eta),
        "slope": _slope(rows),
        **dict.fromkeys((LEVEL, "oe", "brier", "net_benefit")),
    }
    observed = family.risk_among(sample, np.ones(sample.n, bool))
    if (sample.time is not None and sample.time[0] < sample.horizon) or not observed.value > 0.0:
        return found  # nobody was followed to the horizon, or had the event by then
    found[LEVEL] = _level(rows, family, observed)
    if expected := rows.values.mean():
        found["oe"] = Estimate(observed.value / expected, observed.influence / observed.value)
    found["brier"] = family.brier(sample, rows.values)
    found["net_benefit"] = None if threshold is None else net_benefit(rows, threshold)
    return found


def _of_values(rows: Predicted) -> dict[str, Estimate | None]:
    y = rows.sample.units.y_centre + rows.sample.units.y_scale * rows.sample.y
    error, spread = mean_of((y - rows.values) ** 2), mean_of((y - y.mean()) ** 2)
    r2 = None
    if spread.value > 0.0:
        left = error.value / spread.value
        r2 = Estimate(1.0 - left, (left * spread.influence - error.influence) / spread.value)
    return {"r2": r2, "slope": _slope(rows), LEVEL: mean_of(y - rows.values), "mse": error}


def estimates(rows: Predicted, threshold: float | None) -> dict[str, Estimate | None]:
    """By measure. None where these rows cannot give one, and nothing if they are too few."""
    family = family_of(rows.sample)
    if family.scarce(rows.sample, np.arange(rows.sample.n)).rows.sum() < _FEWEST:
        return {}
    return (
        _of_risks(rows, family, threshold) if isinstance(family, EventFamily) else _of_values(rows)
    )


def performance(rows: Predicted, threshold: float | None) -> dict[str, Assessed]:
    return {name: rows.assessed(name, one) for name, one in estimates(rows, threshold).items()}


def difference(first: Estimate | None, second: Estimate | None) -> Estimate | None:
    """In the same rows."""
    if first is None or second is None:
        return None
    return Estimate(first.value - second.value, first.influence - second.influence)


def rows_for(name: str, found: Assessed, width: float, rows: int) -> int | None:
    """Those that give this width. A standard error falls with the root of their number."""
    if not found.standard_error:
        return None
    half = math.asinh(0.5 * width / (found.value or 1.0)) if name == "oe" else 0.5 * width
    return math.ceil(rows * (Z95 * found.standard_error / half) ** 2)
