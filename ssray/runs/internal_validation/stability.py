"""A fit's calibration curve, and how its predictions move in refits (Riley and Collins 2023)."""

from dataclasses import dataclass, replace

import numpy as np

from ssray.analysis.methods.method import Fit
from ssray.analysis.methods.mle import Mle
from ssray.base.arrays import Floats, Integers
from ssray.base.quantity import Quantity
from ssray.data.bases import Basis
from ssray.families import family_of
from ssray.kernels.sample import Sample, units_of
from ssray.results.records import CalibrationPoint, Instability, RiskBand

_CURVE_SHARES = np.linspace(0.01, 0.99, 25)
_KNOT_SHARES = (0.05, 0.35, 0.65, 0.95)
_MOST_PEOPLE, _MOST_VALUES = 1000, 5_000_000
_BANDS, _FEWEST_IN_A_BAND = 10, 10


def smooth_calibration(sample: Sample, eta: Floats, at: Floats) -> Floats:
    """The outcome regressed on a cubic spline of eta, on eta's scale. NaN if that fails."""
    knots = np.unique(np.quantile(eta, _KNOT_SHARES))
    curved = knots.size > 2 and np.unique(eta[:10_000]).size > knots.size
    basis = Basis("rcs", knots.tolist()) if curved else Basis("poly", [], 1)
    units = units_of(rows := basis.columns(eta))
    fit = Mle(separation="fail").fit(
        replace(sample, design=units.standardised(rows), has_gaps=False), 0
    )
    return at * np.nan if fit.failure else fit.eta(units.standardised(basis.columns(at)))


@dataclass
class Probe:
    """What is kept of each refit: its calibration curve, and its predictions for some people."""

    at: Floats
    people: Integers  # evenly spaced in the ranking by the fit to all rows

    @classmethod
    def of(cls, eta: Floats, refits: int) -> "Probe":
        count = min(eta.size, _MOST_PEOPLE, max(_MOST_VALUES // max(refits, 1), 10))
        ranks = ((np.arange(count) + 0.5) * eta.size / count).astype(int)
        at = np.unique(np.quantile(eta, _CURVE_SHARES))
        return cls(at, np.argsort(eta, kind="stable")[ranks])

    @property
    def quantities(self) -> list[Quantity]:
        return [Quantity("probe", number=k) for k in range(self.at.size + self.people.size)]

    def values(self, sample: Sample, fit: Fit) -> Floats:
        eta = fit.eta(sample.design)
        both = np.r_[smooth_calibration(sample, eta, self.at), eta[self.people]]
        return family_of(sample).prediction(both, sample.units)

    def calibration(self, sample: Sample, own: Floats, refits: Floats) -> list[CalibrationPoint]:
        """`own` are the values of the fit to all rows, and `refits` has a row of them for each."""
        curves = refits[:, : self.at.size]
        curves = curves[~np.isnan(curves).any(axis=1)]
        unknown = np.full((2, self.at.size), np.nan)
        low, high = np.quantile(curves, [0.025, 0.975], axis=0) if len(curves) > 1 else unknown
        return [
            CalibrationPoint(predicted=value, observed=own[k], q025=low[k], q975=high[k])
            for k, value in enumerate(family_of(sample).prediction(self.at, sample.units))
            if not np.isnan(own[k])
        ]

    def instability(
        self, own: Floats, refits: Floats, threshold: float | None
    ) -> Instability | None:
        own, refits = own[self.at.size :], refits[:, self.at.size :]
        refits = refits[~np.isnan(refits).any(axis=1)]
        if len(refits) < 2:
            return None
        low, high = np.quantile(refits, [0.025, 0.975], axis=0)
        change = np.abs(refits - own).mean(axis=0)
        crossing = ((refits > threshold) != (own > threshold)).mean(axis=0) if threshold else None
        count = min(_BANDS, max(own.size // _FEWEST_IN_A_BAND, 1))
        return Instability(
            refits=len(refits),
            people=own.size,
            threshold=threshold,
            mean_absolute_change=change.mean(),
            crossing=None if crossing is None else crossing.mean(),
            bands=[
                RiskBand(
                    people=band.size,
                    predicted=own[band].mean(),
                    q025=low[band].mean(),
                    q975=high[band].mean(),
                    mean_absolute_change=change[band].mean(),
                    crossing=None if crossing is None else crossing[band].mean(),
                )
                for band in np.array_split(np.arange(own.size), count)
            ],
        )
