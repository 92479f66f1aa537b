"""Repeated cross-validation of a whole method, with its tuning, on the user's rows.

C compares only people of one fold. Pooling would also rank one fold's model against another's,
and a model's level is highest where its fold holds the fewest events. A fold is too small for a
slope, a variance or a Kaplan-Meier curve of its own, so the other measures take all the held-out
predictions together, and for the slope each model's level is first taken out of them.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssray.analysis.methods.method import Fit, LearnerError
from ssray.base.arrays import Floats, Integers
from ssray.kernels.streams import substream, uniforms
from ssray.measures import summary
from ssray.measures.catalogue import measure_of
from ssray.measures.observed import comparable_pairs, observed_slope
from ssray.results.batches import Batch, Request
from ssray.results.records import Validated
from ssray.runs.internal_validation.intervals import interval
from ssray.runs.replicates.own_rows import OnRows, bootstrap_rows
from ssray.runs.replicates.simulation import Table, replicate_keys
from ssray.runs.summaries import Columns

_FOLDS = 10
_DRAWS = 40  # bootstrap samples of one repeat's predictions, for their sampling error
_DEALING, _FITTING, _DRAWING = range(10, 13)  # substreams that no bootstrap replicate uses


def cross_validation_columns(names: list[str]) -> list[str]:
    return [*names, *(f"{name}_variance" for name in names), "failed_folds"]


class CrossValidations(OnRows):
    """A replicate is one repeat: every row is held out once."""

    @property
    def _owners(self) -> Integers:
        return np.arange(self.sample.n) if self.patients is None else self.patients

    @property
    def folds(self) -> int:
        """Fewer than usual only where a fold would not hold two patients."""
        return max(min(_FOLDS, (int(self._owners.max()) + 1) // 2), 2)

    def deal(self, key: int) -> Integers:
        """Each row's fold. Patients stay whole, and those with an event are shared out evenly."""
        owners = self._owners
        draws = uniforms(key, int(owners.max()) + 1)
        if self.outcome.has_events:
            draws += np.bincount(owners, self.sample.y) > 0.0
        return (np.argsort(np.argsort(draws)) % self.folds)[owners]

    def run(self, request: Request, columns: Sequence[str]) -> Batch:
        table = Table(request.stop - request.start, 1, len(columns), len(self.sample.design) - 1)
        for row, key in enumerate(replicate_keys(self.seed, request)):
            fold_of = self.deal(substream(key, _DEALING))
            etas = {}
            for fold in range(self.folds):
                training = np.flatnonzero(fold_of != fold)
                eta = self._refitted(training, substream(substream(key, _FITTING), fold))
                if eta is not None:
                    etas[fold] = eta
            table.record(row, 0, Fit())
            table.measures[row, 0, -1] = self.folds - len(etas)
            if etas:
                table.measures[row, 0, :-1] = self._scored(etas, fold_of, substream(key, _DRAWING))
        return table.batch()

    def _refitted(self, training: Integers, key: int) -> Floats | None:
        """Every row's linear predictor, or None if the method fails."""
        fit = self.methods[0].fit(self.sample.take(training), key)
        try:
            return None if fit.failure else fit.eta(self.sample.design)
        except LearnerError:
            return None

    def _scored(self, etas: dict[int, Floats], fold_of: Integers, key: int) -> Floats:
        """The measures, and then their variances."""
        predictions = np.full((2, self.sample.n), np.nan)
        for fold, eta in etas.items():
            held = fold_of == fold
            predictions[:, held] = eta[held], _centred(eta)[held]
        # With the predictions in place of the predictors, taking rows keeps them in step.
        held_out = replace(self, sample=replace(self.sample, design=predictions))
        predicted = ~np.isnan(predictions[0])

        values = held_out._pooled(np.flatnonzero(predicted))
        places = [k for k, name in enumerate(self.names) if measure_of(name) == "c_statistic"]
        if places:
            values[places] = held_out._c_within([np.flatnonzero(fold_of == k) for k in etas])

        draws = (
            bootstrap_rows(substream(key, k), self.sample.n, self.patients) for k in range(_DRAWS)
        )
        drawn = np.array([held_out._pooled(rows[predicted[rows]]) for rows in draws])
        variances = np.array([summary.sd(column).value for column in drawn.T]) ** 2
        return np.r_[values, variances * (1.0 + _noise_share(list(etas.values())))]

    def _pooled(self, rows: Integers) -> Floats:
        values = []
        for part in self.parts(rows):
            eta, centred = part.design
            slope = observed_slope(part, centred, False) if part.n > 1 else math.nan
            values += [slope, *self.beside_slope(part, eta)]
        return np.array(values)

    def _c_within(self, folds: list[Integers]) -> Floats:
        """For everyone and each subgroup. A fold counts by its pairs, and so may have no event."""
        right, pairs = np.zeros((2, 1 + len(self.groups)))
        place = self.outcome.observed[1:].index("c_statistic")
        for rows in folds:
            for k, part in enumerate(self.parts(rows)):
                if count := comparable_pairs(part):
                    right[k] += count * self.outcome.observed_measures(part, part.design[0])[place]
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


def cross_validated(name: str, apparent: float, columns: Columns) -> Validated:
    """The mean over the repeats. One repeat shows no Monte Carlo error."""
    values, variances = (v[~np.isnan(v)] for v in (columns[name], columns[f"{name}_variance"]))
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
        interval=interval(name, corrected, error, variances.size * (_DRAWS - 1)),
        undefined=columns[name].size - values.size,
    )
