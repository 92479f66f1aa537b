"""Repeated cross-validation of a whole method, with its tuning, on the user's rows.

C compares only people of one fold. Pooling would also rank one fold's model against another's,
and a model's level is highest where its fold holds the fewest events. A fold is too small for a
slope, a variance or a Kaplan-Meier curve of its own, so the other measures take all the held-out
predictions together, and for the slope each model's level is first taken out of them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ssray.analysis.analysis import Analysis
from ssray.analysis.methods.method import LearnerError
from ssray.base.arrays import Floats, Integers
from ssray.base.quantity import VARIANCE, Quantity
from ssray.families import family_of
from ssray.families.family import EventFamily
from ssray.kernels.streams import substream, uniforms
from ssray.measures import summary
from ssray.results.batches import Batch, Fits
from ssray.results.records import Validated
from ssray.runs.internal_validation.intervals import interval
from ssray.runs.replicates.loop import Replicates
from ssray.runs.replicates.own_rows import OwnRows, observed_slope

_FOLDS = 10
_DRAWS = 40  # bootstrap samples of one repeat's predictions, for their sampling error
_DEALING, _FITTING, _DRAWING = range(10, 13)  # substreams that no bootstrap replicate uses


FAILED_FOLDS = Quantity("failed_folds")


@dataclass
class CrossValidations(Replicates):
    """A replicate is one repeat: every row is held out once."""

    rows: OwnRows
    analyses: Sequence[Analysis]
    seed: int
    must_vary: bool = False  # a refit that predicts the same for everyone then counts as failed

    @property
    def quantities(self) -> list[Quantity]:
        measured = self.rows.quantities
        return [*measured, *(quantity.as_its(VARIANCE) for quantity in measured), FAILED_FOLDS]

    @property
    def _owners(self) -> Integers:
        return np.arange(self.rows.sample.n) if self.rows.patients is None else self.rows.patients

    @property
    def folds(self) -> int:
        """Fewer than usual only where a fold would not hold two patients."""
        return max(min(_FOLDS, (int(self._owners.max()) + 1) // 2), 2)

    def deal(self, key: int) -> Integers:
        """Each row's fold. Patients stay whole, and those with an event are shared out evenly."""
        owners, sample = self._owners, self.rows.sample
        draws = uniforms(key, int(owners.max()) + 1) + family_of(sample).strata(sample, owners)
        return (np.argsort(np.argsort(draws)) % self.folds)[owners]

    def on_keys(
        self, n: int, keys: list[int], analyses: Sequence[Analysis], quantities: Sequence[Quantity]
    ) -> Batch:
        (analysis,), found = analyses, Fits.blank(len(keys), self.quantities, 1)
        for row, key in enumerate(keys):
            fold_of, etas = self.deal(substream(key, _DEALING)), {}
            for fold in range(self.folds):
                training = np.flatnonzero(fold_of != fold)
                eta = self._refitted(analysis, training, substream(substream(key, _FITTING), fold))
                if eta is not None:
                    etas[fold] = eta
            if etas:
                scores = self._scored(etas, fold_of, substream(key, _DRAWING))
                found.values[row, : scores.size] = scores
            found[FAILED_FOLDS][row] = self.folds - len(etas)
        return Batch([found])

    def _refitted(self, analysis: Analysis, training: Integers, key: int) -> Floats | None:
        """Every row's linear predictor, or None if the analysis fails."""
        fit = analysis.fit(self.rows.sample.take(training), key)
        if fit.failure:
            return None
        try:
            eta = fit.eta(self.rows.sample.design)
        except LearnerError:
            return None
        return None if self.must_vary and np.ptp(eta) == 0.0 else eta

    def _scored(self, etas: dict[int, Floats], fold_of: Integers, key: int) -> Floats:
        """The measures, and then their variances."""
        predictions = np.full((2, self.rows.sample.n), np.nan)
        for fold, eta in etas.items():
            held = fold_of == fold
            predictions[:, held] = eta[held], _centred(eta)[held]
        # With the predictions in place of the predictors, taking rows keeps them in step.
        held_out = replace(self.rows, sample=replace(self.rows.sample, design=predictions))
        predicted = ~np.isnan(predictions[0])

        values = _pooled(held_out, np.flatnonzero(predicted))
        if isinstance(family := family_of(held_out.sample), EventFamily):
            folds = [np.flatnonzero(fold_of == fold) for fold in etas]
            is_c = [quantity.measure == "c_statistic" for quantity in held_out.quantities]
            values[is_c] = _c_within(held_out, family, folds)

        draws = (held_out.bootstrap(substream(key, k)) for k in range(_DRAWS))
        drawn = np.array([_pooled(held_out, rows[predicted[rows]]) for rows in draws])
        variances = np.array([summary.sd(column).value for column in drawn.T]) ** 2
        return np.r_[values, variances * (1.0 + _noise_share(list(etas.values())))]


def _pooled(held_out: OwnRows, rows: Integers) -> Floats:
    values = []
    for part in held_out.parts(rows):
        eta, centred = part.design
        slope = observed_slope(part, centred, False) if part.n > 1 else math.nan
        values += [slope, *held_out.beside_slope(part, eta)]
    return np.array(values)


def _c_within(held_out: OwnRows, family: EventFamily, folds: list[Integers]) -> Floats:
    """For everyone and each subgroup. A fold counts by its pairs, and so may have no event."""
    right, pairs = np.zeros((2, 1 + len(held_out.groups)))
    for rows in folds:
        for k, part in enumerate(held_out.parts(rows)):
            if count := family.comparable_pairs(part):
                right[k] += count * family.c_statistic(part, part.design[0])
                pairs[k] += count
    return right / np.where(pairs > 0.0, pairs, np.nan)


def _centred(eta: Floats) -> Floats:
    """Exactly zero for a model with no predictor, or rounding would give it a slope."""
    return eta - eta.mean() if np.ptp(eta) > 0.0 else np.zeros(eta.size)


def _noise_share(etas: list[Floats]) -> float:
    """How much of the predictions' variance comes from chance in the data, by the jackknife.

    Held-out predictions are not independent: a chance likeness of two people helps each to predict
    the other. For a linear smoother that counts this share of a measure's variance twice.
    """
    centred = np.array([_centred(eta) for eta in etas])
    total = float(np.mean(centred**2))
    if len(etas) < 2 or total == 0.0:
        return 1.0
    return min((len(etas) - 1) * float(centred.var(axis=0).mean()) / total, 1.0)


def cross_validated(quantity: Quantity, apparent: float, fits: Fits) -> Validated:
    """The mean over the repeats. One repeat shows no Monte Carlo error."""
    values, variances = (v[~np.isnan(v)] for v in (fits[quantity], fits[quantity.as_its(VARIANCE)]))
    corrected = float(values.mean()) if values.size else math.nan
    sampling = math.sqrt(variances.mean()) if variances.size else math.nan
    mcse = summary.mean(values).error
    error = math.hypot(sampling, mcse) if values.size > 1 else sampling
    return Validated(
        apparent=apparent,
        optimism=apparent - corrected,
        corrected=corrected,
        mcse=mcse,
        standard_error=sampling,
        interval=interval(quantity.measure, corrected, error, variances.size * (_DRAWS - 1)),
        undefined=fits.size - values.size,
    )
