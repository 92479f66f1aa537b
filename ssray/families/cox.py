"""Cox regression."""

import numpy as np

from ssray.base.arrays import Flags, Floats, Integers
from ssray.families.family import LEAST_RATIO, Averaged, EventFamily
from ssray.kernels.codes import COX
from ssray.kernels.concordance import pair_counts
from ssray.kernels.risk_sets import RiskSets
from ssray.kernels.sample import Sample, Units, still_followed
from ssray.population.hazard_model import HazardModel


def concordance(eta: Floats, ties: Integers) -> tuple[float, float]:
    """Harrell's C for rows in Cox order, and its infinitesimal jackknife's standard error."""
    right, pairs = np.zeros((2, eta.size))
    pair_counts(np.unique(eta, return_inverse=True)[1], ties, right, pairs)
    if not (total := pairs.sum()):
        return np.nan, np.nan
    value = right.sum() / total
    return float(value), float(2.0 * np.linalg.norm(right - value * pairs) / total)


def _censored_brier(sample: Sample, risk: Floats) -> float:
    """Each known status is weighted by one over the chance of staying followed (Graf 1999)."""
    time = sample.time
    assert time is not None
    times, followed = still_followed(time, sample.y)
    had_event = (sample.y > 0.0) & (time <= sample.horizon)
    known = had_event | (time >= sample.horizon)
    chance = np.r_[1.0, followed][np.searchsorted(times, np.minimum(time, sample.horizon)[known])]
    return float(((had_event - risk)[known] ** 2 / chance).sum() / sample.n)


class Cox(EventFamily):
    code = COX
    estimates_intercept = False  # the partial likelihood says nothing of the baseline

    def least_loss(self, sample: Sample) -> float:
        """Tied events cannot be told apart."""
        ties = np.diff(sample.response[2].astype(np.int64)).ravel()
        return float(np.log(np.arange(1, ties.max() + 1)).cumsum()[ties - 1].sum())

    def score_residuals(self, sample: Sample, eta: Floats, residuals: Floats) -> Floats:
        """Under Efron's ties."""
        x, sets = sample.design.T, RiskSets(sample.response[2], eta)
        means, tied, own = sets.means(x), sets.tied, np.zeros_like(x)
        own[sample.y > 0.0] = np.repeat(
            np.add.reduceat(means, tied.cumsum() - tied) / tied[:, None], tied, axis=0
        )
        return x * residuals[:, None] - own + sets.shared_out(means)

    def path_has_ended(self, explained: list[float]) -> bool:
        return explained[-1] - explained[-5] < 1e-3 * explained[-1] or explained[-1] > 0.99

    def outcome_for_imputing(self, sample: Sample) -> list[Floats]:
        """The event and the Nelson-Aalen hazard (White and Royston 2009)."""
        assert sample.time is not None
        _, place, counts = np.unique(sample.time, return_inverse=True, return_counts=True)
        hazard = np.cumsum(np.bincount(place, sample.y) / counts[::-1].cumsum()[::-1])
        return [sample.y, hazard[place]]

    def noise_within(self, sample: Sample, eta: Floats, between: float) -> float:
        return HazardModel.latent_variance

    def as_a_mean(self, sample: Sample) -> Averaged:
        """Events over those expected from the Nelson-Aalen hazard (LeBlanc and Crowley 1992)."""
        expected = np.maximum(self.outcome_for_imputing(sample)[1], 0.1 / sample.n)
        level = sample.level_for(np.zeros(sample.n))
        return Averaged(
            sample.y / expected,
            expected,
            lambda ratio: level + np.log(np.maximum(ratio, LEAST_RATIO)),
        )

    def prediction(self, eta: Floats, units: Units) -> Floats:
        return HazardModel().risk(eta)

    def c_statistic(self, sample: Sample, eta: Floats) -> float:
        return concordance(eta, sample.response[2])[0]

    def observed_measures(self, sample: Sample, eta: Floats) -> tuple[float, float]:
        return self.c_statistic(sample, eta), _censored_brier(sample, HazardModel().risk(eta))

    def comparable_pairs(self, sample: Sample) -> float:
        outliving, ends = sample.response[2].astype(float).T
        return float(outliving @ (ends - outliving))

    def observed_risk(self, sample: Sample, rows: Flags) -> float:
        """By the horizon, as Kaplan and Meier estimate it (for net benefit, Vickers 2008)."""
        assert sample.time is not None
        times, place, counts = np.unique(sample.time[rows], return_inverse=True, return_counts=True)
        hazards = np.bincount(place, sample.y[rows]) / counts[::-1].cumsum()[::-1]
        return float(1.0 - np.prod(1.0 - hazards[times <= sample.horizon]))

    def gap_in_words(self, observed: float, predicted: float, rows: int, units: Units) -> str:
        return f"{observed * rows:,.0f} events against {predicted * rows:,.0f}"


COX_FAMILY = Cox()
