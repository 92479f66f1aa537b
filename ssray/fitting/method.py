"""What a fitting method is, and what it returns."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from ssray.base.arrays import Flags, Floats
from ssray.kernels import cox
from ssray.kernels.codes import FITTED, GAUSSIAN, SEPARATED, SINGULAR
from ssray.kernels.likelihood import logistic_shift
from ssray.kernels.linalg import combine
from ssray.kernels.sample import Sample
from ssray.kernels.separation import unpenalised
from ssray.settings import checks


class LearnerError(RuntimeError):
    """A fitted learner could not predict."""


@dataclass(slots=True)
class Fit:
    """A fitted model. For survival, eta is the log cumulative hazard at the horizon."""

    failure: int = FITTED
    coefficients: Floats | None = None  # of a linear model, intercept first
    predict: Callable[[Floats], Floats] | None = None  # any other model: design -> eta
    tuning: float = math.nan  # lambda, or the shrinkage factor
    at_grid_end: float = math.nan
    note: str = ""  # a learner's own error message
    separated: Flags | None = None  # by predictor, if any has no finite estimate

    def eta(self, design: Floats) -> Floats:
        if self.predict is not None:
            return self.predict(design)
        assert self.coefficients is not None
        eta = np.empty(design.shape[1])
        combine(design, self.coefficients, eta)
        return eta


@dataclass(frozen=True)
class Method(ABC):
    """A subclass's fields are its config keys."""

    name: ClassVar[str]
    outcomes: ClassVar[tuple[str, ...]] = ("binary", "continuous", "survival")
    tuning: ClassVar[str | None] = None  # what Fit.tuning is called
    linear: ClassVar[bool] = True
    random: ClassVar[bool] = True  # whether a fit draws random numbers

    @abstractmethod
    def fit(self, sample: Sample, key: int) -> Fit:
        """All randomness comes from the stream `key`. A failure is returned, never raised."""

    def check(self, outcome: str, predictors: int) -> None:  # noqa: B027
        """Raise an InputError if this method cannot run here."""

    def config(self) -> dict[str, Any]:
        return {"name": self.name, **{f.name: getattr(self, f.name) for f in fields(self)}}


@dataclass(frozen=True, kw_only=True)
class Unpenalised(Method):
    """A method that a sample can leave with no finite estimate for some predictor."""

    separation: str = "keep"

    def __post_init__(self) -> None:
        checks.choice("method.separation", self.separation, ("keep", "fail"))

    def config(self) -> dict[str, Any]:
        # The default is left out, so that settings from before the key name the same run.
        return {key: value for key, value in super().config().items() if value != "keep"}

    def fit(self, sample: Sample, key: int) -> Fit:
        failure, coefficients, marked = self.estimate(sample)
        separated = marked[1:] if marked.any() else None
        if not failure and separated is not None and self.separation == "fail":
            failure = SEPARATED if coefficients[marked].any() else SINGULAR
        fit = Fit(failure) if failure else self.finish(sample, coefficients, key)
        fit.separated = separated
        return fit

    def estimate(self, sample: Sample) -> tuple[int, Floats, Flags]:
        """A failure code, the coefficients, and which of them have no finite estimate."""
        return unpenalised(sample.design, sample.response)

    @abstractmethod
    def finish(self, sample: Sample, coefficients: Floats, key: int) -> Fit: ...


def with_new_intercept(sample: Sample, coefficients: Floats) -> Floats:
    """Keep the slopes, and fit the intercept or the baseline hazard to the sample."""
    eta, refitted = np.empty(sample.n), coefficients.copy()
    combine(sample.design, coefficients, eta)
    if sample.time is not None:
        first_row = int(np.count_nonzero(sample.time > sample.horizon))
        refitted[0] += cox.log_baseline(sample.response[2], eta, first_row)
    elif sample.family == GAUSSIAN:
        refitted[0] += (sample.y - eta).mean()
    else:
        refitted[0] += logistic_shift(eta, np.ones(sample.n), sample.y.sum())
    return refitted


def with_baseline(sample: Sample, coefficients: Floats) -> Floats:
    """Cox regression leaves the level of the hazard open; other fits are already complete."""
    return coefficients if sample.time is None else with_new_intercept(sample, coefficients)
