"""What a family of models knows: its likelihood's statistics, and its measures on real rows."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import ndtri

from ssray.base.arrays import Flags, Floats, Integers
from ssray.kernels.likelihood import derivatives, information, loss, null_intercept
from ssray.kernels.sample import Sample, Units


class Scarce(NamedTuple):
    """What limits a fit."""

    rows: Flags
    as_rows: str  # what they are called
    as_patients: str  # and where a patient has several rows


class Estimate(NamedTuple):
    value: float
    influence: Floats  # by row; the sum of their squares is its variance
    error: float | None = None  # a model's own, for independent rows


def mean_of(values: Floats) -> Estimate:
    n, mean = values.size, float(values.mean())
    return Estimate(mean, (values - mean) / math.sqrt(n * max(n - 1, 1)))


class Averaged(NamedTuple):
    values: Floats
    weights: Floats | None
    link: Callable[[Floats], Floats]  # from a mean of the values to eta


LEAST_RATIO = 0.02  # to the average risk: a leaf with no events has no eta


class Family(ABC):
    code: ClassVar[int]  # the kernels' data term
    observed: ClassVar[tuple[str, ...]]  # the slope and two more, which need no true model
    estimates_intercept: ClassVar[bool] = True
    # For each parameter, so many of what is scarce keep the bootstrap's C of noise below 0.53.
    enough_for_a_bootstrap: ClassVar[int] = 20

    # The likelihood

    def loss(self, sample: Sample, eta: Floats) -> float:
        return loss(sample.response, np.ones(sample.n), eta)

    def null_loss(self, sample: Sample) -> float:
        ones = np.ones(sample.n)
        return loss(sample.response, ones, ones * null_intercept(sample.response, ones))

    def least_loss(self, sample: Sample) -> float:
        """Of a model that predicts perfectly."""
        return 0.0

    def chi_square(self, n: int, worse: float, better: float) -> float:
        """The likelihood-ratio statistic, from two nested models' losses."""
        return 2.0 * (worse - better)

    def residuals(self, sample: Sample, eta: Floats) -> Floats:
        ones, residuals, curvature = np.ones((3, sample.n))
        derivatives(sample.response, ones, eta, residuals, curvature)
        return residuals

    def information(self, sample: Sample, design: Floats, eta: Floats) -> tuple[Floats, Floats]:
        """The matrix, for a dispersion of 1, and the residuals."""
        ones, residuals, curvature = np.ones(sample.n), np.ones(sample.n), np.ones(sample.n)
        derivatives(sample.response, ones, eta, residuals, curvature)
        lower = np.tril(information(design, sample.response, ones, eta, curvature, False))
        return lower + np.tril(lower, -1).T, residuals

    def expected(self, sample: Sample, eta: Floats) -> Floats:
        """Each row's y."""
        return sample.y - self.residuals(sample, eta)

    def intercepts(self, sample: Sample, eta: Floats) -> Floats:
        """To add to eta, for each risk that a model gives."""
        return np.zeros(1)

    def dispersion(self, residuals: Floats, freedom: int) -> float:
        return 1.0

    def score_residuals(self, sample: Sample, eta: Floats, residuals: Floats) -> Floats:
        """By row and column."""
        return (sample.design * residuals).T

    def information_is_variance(self, sample: Sample) -> bool:
        """Of the score. Where it is not, standard errors have to be robust ones."""
        return True

    def errors_to_a_limit(self, freedom: int) -> float:
        """Of a coefficient's 95% interval."""
        return float(ndtri(0.975))

    @abstractmethod
    def path_has_ended(self, explained: list[float]) -> bool:
        """glmnet's rule, from the share of the deviance that each lambda so far explains."""

    @abstractmethod
    def noise_within(self, sample: Sample, eta: Floats, between: float) -> float:
        """The variance on eta's scale that is left in a centre, given that between their levels."""

    def outcome_for_imputing(self, sample: Sample) -> list[Floats]:
        """The outcome, as predictors in an imputation model."""
        return [sample.y]

    @abstractmethod
    def as_a_mean(self, sample: Sample) -> Averaged:
        """For a forest, whose leaves can only average."""

    # Rows with observed outcomes

    @abstractmethod
    def prediction(self, eta: Floats, units: Units) -> Floats: ...

    @abstractmethod
    def observed_measures(self, sample: Sample, eta: Floats) -> tuple[float, float]:
        """Those of `observed` after the slope. NaN where these rows cannot give one."""

    @abstractmethod
    def numbers(self, sample: Sample, eta: Floats) -> dict[str, float]:
        """A scenario's, by key, as rows and their true linear predictor show them."""

    @abstractmethod
    def scarce(self, sample: Sample, owners: Integers) -> Scarce:
        """`owners` numbers each row's patient."""

    @abstractmethod
    def strata(self, sample: Sample, owners: Integers) -> Flags:
        """The patients that cross-validation shares out evenly."""

    @abstractmethod
    def gap_in_words(self, observed: float, predicted: float, rows: int, units: Units) -> str:
        """Of two means. It follows "the group has", and "predicted" follows it."""


class EventFamily(Family):
    observed = ("slope", "c_statistic", "brier")

    @abstractmethod
    def c_statistic(self, sample: Sample, eta: Floats) -> float: ...

    @abstractmethod
    def comparable_pairs(self, sample: Sample) -> float:
        """How many pairs its C-statistic compares."""

    @abstractmethod
    def concordance(self, sample: Sample, eta: Floats) -> Estimate: ...

    @abstractmethod
    def risk_among(self, sample: Sample, rows: Flags) -> Estimate: ...

    @abstractmethod
    def squared_errors(self, sample: Sample, risks: Floats) -> Floats:
        """By row. Their mean is the Brier score."""

    def brier(self, sample: Sample, risks: Floats) -> Estimate:
        return mean_of(self.squared_errors(sample, risks))

    def observed_risk(self, sample: Sample, rows: Flags) -> float:
        return self.risk_among(sample, rows).value

    def observed_measures(self, sample: Sample, eta: Floats) -> tuple[float, float]:
        errors = self.squared_errors(sample, self.prediction(eta, sample.units))
        return self.c_statistic(sample, eta), float(errors.mean())

    def net_benefit(self, sample: Sample, eta: Floats, threshold: float) -> float:
        """Of treating those above the threshold."""
        treated = self.prediction(eta, sample.units) > threshold
        if not treated.any():
            return 0.0
        risk = self.observed_risk(sample, treated)
        return float(treated.mean() * (risk - (1.0 - risk) * threshold / (1.0 - threshold)))

    def numbers(self, sample: Sample, eta: Floats) -> dict[str, float]:
        gain = self.chi_square(sample.n, self.null_loss(sample), self.loss(sample, eta))
        return {
            "prevalence": sample.y.mean(),
            "c_statistic": self.c_statistic(sample, eta),
            "r2": -math.expm1(-gain / sample.n),
        }

    def scarce(self, sample: Sample, owners: Integers) -> Scarce:
        return Scarce(sample.y > 0, "events", "patients with an event")

    def strata(self, sample: Sample, owners: Integers) -> Flags:
        return np.bincount(owners, sample.y) > 0.0
