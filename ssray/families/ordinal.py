"""Proportional odds regression. Its risks are those of being above the most even split."""

import numpy as np
from scipy.special import expit

from ssray.base.arrays import Floats, Integers
from ssray.families.family import Estimate, Scarce
from ssray.families.logistic import Logistic
from ssray.kernels import ordinal
from ssray.kernels.codes import ORDINAL
from ssray.kernels.concordance import pair_counts
from ssray.kernels.cox import tie_ranges
from ssray.kernels.sample import Sample, Units


class Ordinal(Logistic):
    code = ORDINAL
    estimates_intercept = False

    def intercepts(self, sample: Sample, eta: Floats) -> Floats:
        return ordinal.best_cuts(sample.response[4], np.ones(sample.n), eta)[1:-1]

    def score_residuals(self, sample: Sample, eta: Floats, residuals: Floats) -> Floats:
        """Less what goes into the cuts. Every grade has to occur."""
        grades, ones = sample.response[4], np.ones(sample.n)
        cuts, own = ordinal.best_cuts(grades, ones, eta), grades.astype(int)
        odds, gaps = ordinal.odds_around(grades, cuts, eta), 1.0 / np.expm1(-np.diff(cuts))[own]
        pull = ordinal.pull_on_cuts(sample.design, grades, ones, eta)[1]
        lower, upper = odds[0] / (1.0 + odds[0]) + gaps, 1.0 / (1.0 + odds[1]) + gaps
        return (sample.design * residuals - pull[:, own] * lower + pull[:, own + 1] * upper).T

    def expected(self, sample: Sample, eta: Floats) -> Floats:
        return expit(eta)

    def outcome_for_imputing(self, sample: Sample) -> list[Floats]:
        grades = sample.response[4]
        return [1.0 * (grades >= grade) for grade in np.unique(grades)[1:]] or [sample.y]

    def c_statistic(self, sample: Sample, eta: Floats) -> float:
        return self.concordance(sample, eta).value

    def concordance(self, sample: Sample, eta: Floats) -> Estimate:
        """Over pairs with different grades, which are counted as times to an event are."""
        order, (right, pairs) = np.argsort(sample.response[4]), np.zeros((2, sample.n))
        ties = tie_ranges(sample.response[4][order], np.ones(sample.n))
        pair_counts(np.unique(eta[order], return_inverse=True)[1], ties, right, pairs)
        if not (total := pairs.sum()):
            return Estimate(np.nan, pairs)
        value = float(right.sum() / total)
        return Estimate(value, (2.0 * (right - value * pairs) / total)[np.argsort(order)])

    def comparable_pairs(self, sample: Sample) -> float:
        counts = np.bincount(sample.response[4].astype(int)).astype(float)
        return float(sample.n**2 - counts @ counts) / 2.0

    def scarce(self, sample: Sample, owners: Integers) -> Scarce:
        side = "on the rarer side of the most even split"
        return Scarce(super().scarce(sample, owners).rows, f"rows {side}", f"patients {side}")

    def gap_in_words(self, observed: float, predicted: float, rows: int, units: Units) -> str:
        return f"{100 * observed:.3g}% above the most even split against {100 * predicted:.3g}%"


ORDINAL_FAMILY = Ordinal()
