"""Logistic regression."""

import numpy as np
from scipy.special import expit, logit

from ssray.base.arrays import Flags, Floats, Integers
from ssray.families.family import LEAST_RATIO, Averaged, Estimate, EventFamily, Scarce, mean_of
from ssray.kernels.codes import LOGISTIC
from ssray.kernels.concordance import weighted_concordance
from ssray.kernels.sample import Sample, Units
from ssray.population.logistic_model import LogisticModel


class Logistic(EventFamily):
    code = LOGISTIC

    def path_has_ended(self, explained: list[float]) -> bool:
        return explained[-1] - explained[-2] < 1e-5 or explained[-1] > 0.999

    def noise_within(self, sample: Sample, eta: Floats, between: float) -> float:
        return LogisticModel.latent_variance

    def as_a_mean(self, sample: Sample) -> Averaged:
        share = sample.y.mean()
        ends = LEAST_RATIO * share, 1.0 - LEAST_RATIO * (1.0 - share)
        return Averaged(sample.y, None, lambda risk: logit(np.clip(risk, *ends)))

    def prediction(self, eta: Floats, units: Units) -> Floats:
        return expit(eta)

    def c_statistic(self, sample: Sample, eta: Floats) -> float:
        cases = sample.y[:, None].copy()
        return weighted_concordance(eta, np.argsort(eta), cases, 1.0 - cases)

    def concordance(self, sample: Sample, eta: Floats) -> Estimate:
        """With DeLong's variance: from each person's share of the other group that they outrank."""
        events, influence, shares = sample.y > 0.0, np.zeros(sample.n), []
        if min(events.sum(), (~events).sum()) < 2:
            return Estimate(np.nan, influence)
        for own, sign in ((events, 1.0), (~events, -1.0)):
            others = np.sort(sign * eta[~own])
            below = others.searchsorted(sign * eta[own])
            below += others.searchsorted(sign * eta[own], "right")
            shares.append(mean_of(below / (2.0 * others.size)))
            influence[own] = shares[-1].influence
        return Estimate(shares[0].value, influence)

    def squared_errors(self, sample: Sample, risks: Floats) -> Floats:
        return (sample.y - risks) ** 2

    def comparable_pairs(self, sample: Sample) -> float:
        return float(sample.y.sum() * (sample.n - sample.y.sum()))

    def risk_among(self, sample: Sample, rows: Flags) -> Estimate:
        share = sample.y[rows].mean()
        return Estimate(share, rows * (sample.y - share) / rows.sum())

    def scarce(self, sample: Sample, owners: Integers) -> Scarce:
        events = super().scarce(sample, owners)
        if np.unique(owners[~events.rows]).size < np.unique(owners[events.rows]).size:
            return Scarce(~events.rows, "non-events", "patients with a non-event")
        return events

    def gap_in_words(self, observed: float, predicted: float, rows: int, units: Units) -> str:
        return f"{100 * observed:.3g}% with the outcome against {100 * predicted:.3g}%"


LOGISTIC_FAMILY = Logistic()
