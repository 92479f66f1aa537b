"""Recalibrating a model on its own cross-validated predictions."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ssray.analysis.methods.folds import even_splits
from ssray.analysis.methods.method import Fit
from ssray.analysis.steps.step import Step
from ssray.kernels.codes import SEPARATED
from ssray.kernels.newton import calibration_slope
from ssray.kernels.sample import Sample
from ssray.settings.keys import FLAG, key

_FOLDS = 5


@dataclass(frozen=True)
class Recalibration(Step):
    words = f"recalibrating its level and slope on {_FOLDS}-fold cross-validated predictions"
    comes_last = True

    recalibrate: bool = key(False, FLAG, "recalibrate on cross-validated predictions")

    @property
    def repeats(self) -> int:
        return _FOLDS + 1

    def for_a_twin(self) -> None:
        return None

    def fit(self, sample: Sample, key: int, rest: Callable[[Sample], Fit]) -> Fit:
        if (fit := rest(sample)).failure:
            return fit
        eta = np.empty(sample.n)
        for fitted, held in even_splits(sample, key, _FOLDS):
            if (part := rest(sample.take(fitted))).failure:
                return part
            eta[held] = part.eta(sample.take(held).design)
        slope = calibration_slope(sample.response, np.ones(sample.n), eta) if np.ptp(eta) else 0.0
        if math.isnan(slope):
            return Fit(SEPARATED)
        slope = max(slope, 0.0)  # nobody would turn a model round
        level = sample.level_for(slope * eta)
        if fit.coefficients is None:
            return replace(fit, predict=lambda design: level + slope * fit.eta(design))
        coefficients = slope * fit.coefficients
        coefficients[0] += level
        return replace(fit, coefficients=coefficients)
