"""What ridge and lasso share: glmnet's grid of lambda, and choosing on it by cross-validation."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssray.analysis.methods.engine import Engine, penalty_factors, within_one_error
from ssray.analysis.methods.folds import Folds, enlarged_folds, shuffled_folds
from ssray.analysis.methods.glmnet_engine import GLMNET_FAMILIES, GlmnetEngine, require_glmnet
from ssray.analysis.methods.method import Fit, Method
from ssray.base.arrays import Floats
from ssray.base.errors import InputError
from ssray.kernels.codes import EMPTY_FOLD, NO_VARIATION, SEPARATED, SINGULAR
from ssray.kernels.likelihood import derivatives, moments, null_intercept
from ssray.kernels.sample import Sample
from ssray.kernels.separation import unpenalised
from ssray.settings.keys import choice, key, whole

_GRID_POINTS = 100
_EXTENSION = 20.0


def lambda_grid(sample: Sample, alpha: float) -> Floats:
    """Falling, from the lambda at which the lasso keeps nothing. Empty if that is zero."""
    ones, residual, unused = np.ones(sample.n), np.empty(sample.n), np.empty(sample.n)
    null = np.full(sample.n, null_intercept(sample.response, ones))
    factors = penalty_factors(sample)[1:]
    if sample.units.protected:
        free = sample.with_predictors(np.flatnonzero(sample.units.protected))
        null = unpenalised(free.design, free.response)[1] @ free.design
    derivatives(sample.response, ones, null, residual, unused)
    spreads = np.sqrt([moments(column, ones)[1] for column in sample.design[1:]])
    shrunk = (spreads > 0.0) & (factors >= 1.0)
    scores = np.abs(sample.design[1:] @ residual)[shrunk] / (spreads * factors)[shrunk]
    largest = scores.max(initial=0.0) / (sample.n * max(alpha, 0.001))
    if largest < 1e-12:
        return np.empty(0)
    ratio = 1e-2 if len(spreads) > sample.n else 1e-4
    return largest * ratio ** np.linspace(0.0, 1.0, _GRID_POINTS)


def extended(grid: Floats) -> Floats:
    """In the same steps, down to a twentieth of its last value."""
    step = grid[1] / grid[0]
    further = math.ceil(math.log(_EXTENSION) / -math.log(step))
    return np.concatenate([grid, grid[-1] * step ** np.arange(1, further + 1)])


@dataclass(frozen=True)
class Penalised(Method):
    tuning, always_finite, heeds_protection = "lambda", True, True
    misleads_a_bootstrap = "the rows that a bootstrap sample repeats would mislead the tuning"
    levels_off = (
        "The grid of penalties is glmnet's, which has a floor, so some shrinkage remains at any n. "
        "That tells most when a few strong predictors carry the signal."
    )
    alpha = 0.0  # the share of the penalty that is the lasso's

    folds: int = key(10, whole(3, 1000), "cross-validation folds")
    engine: str = key("ssray", choice(("ssray", "glmnet")), "whose code fits it")
    rule: str = key(
        "min",
        choice(("min", "1se")),
        "the best lambda, or the largest within a standard error of it",
    )

    def config(self) -> dict[str, Any]:
        # The default is left out, so that settings from before the key name the same run.
        return {k: value for k, value in super().config().items() if (k, value) != ("rule", "min")}

    @property
    def cost(self) -> float:
        return 4.0 * self.folds

    def check(self, family: int, predictors: int) -> None:
        if self.engine == "glmnet":
            if family not in GLMNET_FAMILIES:
                raise InputError(
                    "method.engine=glmnet has no model for this outcome: use method.engine=ssray.",
                    key="method.engine",
                )
            require_glmnet("method.engine=glmnet")

    def phrase(self, model: str, usual_fit: str) -> str:
        rule = " with the one-standard-error rule" if self.rule == "1se" else ""
        return f"{super().phrase(model, usual_fit)}, tuned by {self.tuned_by}{rule}"

    @property
    def tuned_by(self) -> str:
        return f"{self.folds}-fold cross-validation"

    @abstractmethod
    def own_engine(self, sample: Sample, grid: Floats, draws: list[Folds]) -> Engine: ...

    def engine_for(self, sample: Sample, grid: Floats, draws: list[Folds]) -> Engine:
        if self.engine == "glmnet":
            return GlmnetEngine(sample, grid, draws, self.alpha)
        return self.own_engine(sample, grid, draws)

    def draws(self, key: int, n: int) -> list[Folds]:
        return [shuffled_folds(key, n, self.folds)]

    def grid(self, sample: Sample, usual: Floats) -> Floats:
        return usual

    def fit(self, sample: Sample, key: int) -> Fit:
        return self.fit_with(sample, self.draws(key, sample.n))

    def fit_with(self, sample: Sample, draws: list[Folds]) -> Fit:
        if math.isnan(null_intercept(sample.response, np.ones(sample.n))):
            return Fit(NO_VARIATION)
        training = (weights for folds in draws for weights in folds.training())
        if any(math.isnan(null_intercept(sample.response, weights)) for weights in training):
            return Fit(EMPTY_FOLD)
        usual = lambda_grid(sample, self.alpha)
        if usual.size == 0:
            return Fit(SINGULAR)
        engine = self.engine_for(sample, self.grid(sample, usual), draws)
        place = engine.best()
        if place is not None and self.rule == "1se":
            place = within_one_error(engine, draws, place)
        coefficients = None if place is None else engine.coefficients(place)
        if place is None or coefficients is None:
            return Fit(SEPARATED)
        return Fit(
            coefficients=sample.with_baseline(coefficients),
            tuning=float(engine.grid[place]) * sample.units.y_scale,
            at_grid_end=float(place == engine.grid.size - 1),
        )


@dataclass(frozen=True)
class Modified(Penalised):
    """The tuning of Pavlou, Omar and Ambler (Biometrical Journal 2024).

    Ordinary folds train on fewer than n rows, and so choose too large a penalty.
    """

    repeats: int = key(5, whole(1, 1000), "enlarged draws to cross-validate on")

    @property
    def cost(self) -> float:
        return self.repeats * super().cost

    @property
    def tuned_by(self) -> str:
        return f"{self.repeats} repeats of modified {super().tuned_by}"

    def draws(self, key: int, n: int) -> list[Folds]:
        return enlarged_folds(key, n, self.folds, self.repeats)

    def grid(self, sample: Sample, usual: Floats) -> Floats:
        return extended(super().grid(sample, usual))
