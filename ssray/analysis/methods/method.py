"""What a fitting method is, and what it returns."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from ssray.analysis.methods.filling import Filling
from ssray.base.arrays import Flags, Floats
from ssray.kernels.codes import COX, FITTED, GAUSSIAN, LOGISTIC, ORDINAL, SEPARATED, SINGULAR
from ssray.kernels.linalg import combine
from ssray.kernels.sample import Sample
from ssray.kernels.separation import unpenalised
from ssray.settings.keys import Group, choice, key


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
    dropped: Flags | None = None  # by predictor, where there are no coefficients to show it
    filling: Filling | None = None  # without one, a person with a gap gets no prediction
    parametric: bool = False  # it has no coefficients for these predictors, but is as smooth
    patients: int = 0  # if it says how many it learnt from, it is scored on a multiple of that

    def eta(self, design: Floats) -> Floats:
        if self.filling is None:
            return self._eta(design)
        return self._eta(self.filling.filled(design)) + self.filling.shift(design)

    def _eta(self, design: Floats) -> Floats:
        if self.predict is not None:
            return self.predict(design)
        assert self.coefficients is not None
        eta = np.empty(design.shape[1])
        combine(design, self.coefficients, eta)
        return eta


@dataclass(frozen=True)
class Method(Group, ABC):
    """A subclass's fields are its keys."""

    prefix = "method"
    name: ClassVar[str]
    words: ClassVar[str]  # they follow "logistic regression", and may name its keys in braces
    families: ClassVar[tuple[int, ...]] = (LOGISTIC, GAUSSIAN, COX, ORDINAL)
    tuning: ClassVar[str | None] = None  # what Fit.tuning is called
    cheap: ClassVar[bool] = True  # whether a fit to a million rows can be afforded
    thrifty: ClassVar[bool] = False  # whether runs are by default rougher, to spare its fits
    flexible: ClassVar[bool] = False  # whether it can find curves and interactions by itself
    users_code: ClassVar[bool] = False  # whether it runs code that may crash, or tune itself
    always_finite: ClassVar[bool] = False  # whether it can fit a predictor that separates
    random: ClassVar[bool] = True  # whether a fit draws random numbers
    selects: ClassVar[bool] = False  # whether it can leave predictors out
    heeds_protection: ClassVar[bool] = False  # whether it spares the protected predictors
    takes_weights: ClassVar[bool] = False
    levels_off: ClassVar[str] = ""  # why it stays short of the true model, however large n is
    flat_because: ClassVar[str] = ""  # why, whatever the signal, it may give everyone one value
    misleads_a_bootstrap: ClassVar[str] = ""  # why that would find too little optimism in it

    @abstractmethod
    def fit(self, sample: Sample, key: int) -> Fit:
        """All randomness comes from the stream `key`. A failure is returned, never raised."""

    def check(self, family: int, predictors: int) -> None:
        """Raise an InputError if this method cannot run here."""

    @property
    def cost(self) -> float:
        """Roughly, in fits by maximum likelihood. It plans a search, which may use no clock."""
        return 1.0

    @property
    def as_in_r(self) -> bool:
        """Whether a separated fit is scored as glm or coxph would return it."""
        return False

    def phrase(self, model: str, usual_fit: str) -> str:
        return f"{model} {self.words.format(usual_fit=usual_fit, **vars(self))}"

    def config(self) -> dict[str, Any]:
        return {"name": self.name, **{f.name: getattr(self, f.name) for f in fields(self)}}


@dataclass(frozen=True, kw_only=True)
class Unpenalised(Method):
    """A method that a sample can leave with no finite estimate for some predictor."""

    separation: str = key(
        "keep",
        choice(("keep", "fail")),
        "score a separated fit as R returns it, or count it as failed",
    )

    @property
    def as_in_r(self) -> bool:
        return self.separation == "keep"

    def phrase(self, model: str, usual_fit: str) -> str:
        text = super().phrase(model, usual_fit)
        return f"{text}, counting a separated fit as failed" if self.separation == "fail" else text

    def config(self) -> dict[str, Any]:
        # The default is left out, so that settings from before the key name the same run.
        return {k: value for k, value in super().config().items() if value != "keep"}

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
        return unpenalised(sample.design, sample.response, sample.weights)

    @abstractmethod
    def finish(self, sample: Sample, coefficients: Floats, key: int) -> Fit: ...
