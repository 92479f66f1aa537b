"""The keys of a validation study, and the predictions of the model that it validates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import betaincinv

from ssray.base import limits
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.population.quadrature import Points, empirical_points
from ssray.population.risk_model import STANDARD_NORMAL, RiskModel
from ssray.settings import checks
from ssray.settings.keys import POSITIVE, RISKS, Group, Kind, key, number, or_null

_SHARE, _RATIO = or_null(number(0.001, 1.0)), or_null(number(0.001, 10.0))
_CONTINUOUS = ("continuous",)
_EDGE = 1e-12  # a risk of 0 or 1 has no linear predictor


@dataclass(frozen=True)
class Width(Group):
    """Full widths of 95% confidence intervals. None leaves one out."""

    prefix = "width"

    oe: float | None = key(
        0.2,
        _RATIO,
        "width of the interval for O/E; null leaves an interval out",
        outcomes=RISKS,
        usual=True,
    )
    slope: float | None = key(
        0.2,
        _RATIO,
        "that for the calibration slope",
        usual=True,
    )
    c_statistic: float | None = key(0.1, _SHARE, "that for C", outcomes=RISKS, usual=True)
    c_difference: float | None = key(
        None,
        _SHARE,
        "that for the difference in C between two models",
        "none",
        outcomes=RISKS,
        commands=("validation", "assess"),
    )
    net_benefit: float | None = key(
        0.2,
        _RATIO,
        "that for standardised net benefit, at threshold",
        outcomes=("binary",),
    )
    r2: float | None = key(0.1, _SHARE, "that for R²", outcomes=_CONTINUOUS)
    calibration_in_the_large: float | None = key(
        None,
        POSITIVE,
        "that for the mean error, in the unit of scenario.sd",
        "none",
        outcomes=_CONTINUOUS,
    )


@dataclass(frozen=True)
class Expected(Group):
    prefix = "expected"

    oe: float = key(1.0, number(0.1, 10.0), "the O/E that you expect", outcomes=RISKS)
    slope: float = key(1.0, number(0.1, 10.0), "the calibration slope that you expect")


@dataclass(frozen=True)
class Rival(Group):
    prefix = "rival"

    c_statistic: float | None = key(
        None, number(*limits.C_STATISTIC), "the C of a second model, to compare", outcomes=RISKS
    )
    correlation: float | None = key(
        None, number(0.0, 0.999), "between the two models' linear predictors", outcomes=RISKS
    )


def _pair(name: str, value: Any) -> tuple[float, ...]:
    pair = checks.numbers(name, value)
    normal = name.endswith("normal")
    if len(pair) != 2 or not (
        0.01 <= pair[1] <= 20 and abs(pair[0]) <= 20
        if normal
        else 0.01 <= min(pair) <= max(pair) <= 1e5
    ):
        wanted = (
            "a mean within ±20 and an SD from 0.01 to 20, as [-2.4,0.8]"
            if normal
            else "two shapes from 0.01 to 100,000, as [1.3,1.8]"
        )
        raise InputError(f"{name}={checks.show(value)} is not allowed: give {wanted}.", key=name)
    return pair


@dataclass(frozen=True)
class Risks(Group):
    prefix = "risks"

    normal: Sequence[float] | None = key(
        None,
        Kind("numbers", _pair),
        "the model's linear predictor, as [mean,sd]",
        "from prevalence and C",
        outcomes=RISKS,
    )
    beta: Sequence[float] | None = key(
        None, Kind("numbers", _pair), "or its risks, as a beta's [a,b]", outcomes=RISKS
    )

    def points(self, model: RiskModel, column: Floats | None) -> Points | None:
        """Of the linear predictor, from whichever source is given."""
        given = self.among(["normal", "beta"]) + (["data.risk"] if column is not None else [])
        if len(given) > 1:
            raise InputError(f"{' and '.join(given)} are both set: give one of them.", key=given[0])
        if self.normal:
            return Points(
                self.normal[0] + self.normal[1] * STANDARD_NORMAL.values, STANDARD_NORMAL.weights
            )
        if self.beta:
            column = betaincinv(*self.beta, (np.arange(100_000) + 0.5) / 100_000)
        return (
            None
            if column is None
            else empirical_points(model.link(np.clip(column, _EDGE, 1.0 - _EDGE)))
        )


@dataclass
class RiskSummary:
    """What the predictions imply, with the expected O/E and slope."""

    source: str
    prevalence: float
    c_statistic: float
    cox_snell: float | None = None


@dataclass
class Predictions:
    """A model's linear predictor L, where the true one is intercept + slope times L."""

    points: Points
    intercept: float
    slope: float

    @classmethod
    def of(cls, points: Points, model: RiskModel, expected: Expected) -> "Predictions":
        observed = expected.oe * points.mean(model.risk(points.values))
        if not 1e-7 < observed < 1.0 - 1e-7:
            raise InputError(
                f"These predictions, with expected.oe={expected.oe:g}, mean a risk of "
                f"{observed:.3g}.",
                key="expected.oe",
            )

        def excess(intercept: float) -> float:
            return points.mean(model.risk(intercept + expected.slope * points.values)) - observed

        return cls(points, brentq(excess, -3e3, 3e3, xtol=1e-12), expected.slope)

    @classmethod
    def of_truth(cls, truth: Points, model: RiskModel, expected: Expected) -> "Predictions":
        """Those that have the expected slope and O/E against this true linear predictor."""
        predicted = truth.mean(model.risk(truth.values)) / expected.oe
        if not 1e-7 < predicted < 1.0 - 1e-7:
            raise InputError(
                f"expected.oe={expected.oe:g} is not possible here: the model's mean risk would "
                f"be {predicted:.3g}.",
                key="expected.oe",
            )

        def linear_predictor(intercept: float) -> Floats:
            return (truth.values - intercept) / expected.slope

        def excess(intercept: float) -> float:
            return truth.mean(model.risk(linear_predictor(intercept))) - predicted

        intercept = brentq(excess, -3e3, 3e3, xtol=1e-12)
        return cls(Points(linear_predictor(intercept), truth.weights), intercept, expected.slope)

    @property
    def true_eta(self) -> Floats:
        return self.intercept + self.slope * self.points.values

    def summary(self, source: str, model: RiskModel) -> RiskSummary:
        events = self.points.mean(model.event_probability(self.true_eta))
        truth = (self.points, self.intercept, self.slope)
        return RiskSummary(source, events, model.concordance(*truth), model.cox_snell(*truth))
