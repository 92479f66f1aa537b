"""Cox regression, which with competing events is Fine and Gray's."""

import numpy as np

from ssray.base.arrays import Flags, Floats
from ssray.families.family import LEAST_RATIO, Averaged, Estimate, EventFamily
from ssray.kernels.codes import COX
from ssray.kernels.concordance import carried_pair_counts, pair_counts
from ssray.kernels.risk_sets import RiskSets
from ssray.kernels.sample import Sample, Units, still_followed
from ssray.population.hazard_model import HazardModel


def _pairs(sample: Sample, eta: Floats) -> Floats:
    """By row: the concordant ones, and all that are comparable."""
    counts, ranks = np.zeros((2, eta.size)), np.unique(eta, return_inverse=True)[1]
    pair_counts(ranks, sample.response[2], *counts)
    if (carried := sample.response[3]) is not None:
        carried_pair_counts(ranks, sample.y, carried, *counts)
    return counts


class Cox(EventFamily):
    code = COX
    estimates_intercept = False  # the partial likelihood says nothing of the baseline

    def least_loss(self, sample: Sample) -> float:
        """Tied events cannot be told apart."""
        ties = np.diff(sample.response[2].astype(np.int64)).ravel()
        return float(np.log(np.arange(1, ties.max() + 1)).cumsum()[ties - 1].sum())

    def score_residuals(self, sample: Sample, eta: Floats, residuals: Floats) -> Floats:
        """Under Efron's ties."""
        x, sets = sample.design.T, RiskSets(sample.response, eta)
        means, tied, own = sets.means(x), sets.tied, np.zeros_like(x)
        own[sample.y > 0.0] = np.repeat(
            np.add.reduceat(means, tied.cumsum() - tied) / tied[:, None], tied, axis=0
        )
        return x * residuals[:, None] - own + sets.shared_out(means)

    def information_is_variance(self, sample: Sample) -> bool:
        return sample.competing is None

    def path_has_ended(self, explained: list[float]) -> bool:
        return explained[-1] - explained[-5] < 1e-3 * explained[-1] or explained[-1] > 0.99

    def outcome_for_imputing(self, sample: Sample) -> list[Floats]:
        """The event and the Nelson-Aalen hazard (White and Royston 2009)."""
        assert sample.time is not None
        _, place, counts = np.unique(sample.time, return_inverse=True, return_counts=True)
        hazard = np.cumsum(np.bincount(place, sample.y) / counts[::-1].cumsum()[::-1])
        return [sample.y, hazard[place], *([] if sample.competing is None else [sample.competing])]

    def noise_within(self, sample: Sample, eta: Floats, between: float) -> float:
        return HazardModel.latent_variance

    def as_a_mean(self, sample: Sample) -> Averaged:
        """Events over those expected from the Nelson-Aalen hazard (LeBlanc and Crowley 1992)."""
        expected = self.outcome_for_imputing(sample)[1]
        if sample.competing is not None:
            expected = sample.y - self.residuals(sample, np.zeros(sample.n))
        expected = np.maximum(expected, 0.1 / sample.n)
        level = sample.level_for(np.zeros(sample.n))
        return Averaged(
            sample.y / expected,
            expected,
            lambda ratio: level + np.log(np.maximum(ratio, LEAST_RATIO)),
        )

    def prediction(self, eta: Floats, units: Units) -> Floats:
        return HazardModel().risk(eta)

    def c_statistic(self, sample: Sample, eta: Floats) -> float:
        return self.concordance(sample, eta).value

    def concordance(self, sample: Sample, eta: Floats) -> Estimate:
        """Harrell's C, with its infinitesimal jackknife."""
        right, pairs = _pairs(sample, eta)
        if not (total := pairs.sum()):
            return Estimate(np.nan, pairs)
        value = float(right.sum() / total)
        return Estimate(value, 2.0 * (right - value * pairs) / total)

    def squared_errors(self, sample: Sample, risks: Floats) -> Floats:
        """Each known status is weighted by one over the chance of staying followed (Graf 1999)."""
        time = sample.time
        assert time is not None
        times, followed = still_followed(time, sample.ended)
        had_event = (sample.y > 0.0) & (time <= sample.horizon)
        known = (sample.ended > 0.0) | (time >= sample.horizon)
        chance = np.r_[1.0, followed][np.searchsorted(times, np.minimum(time, sample.horizon))]
        return np.divide((had_event - risks) ** 2, chance, out=np.zeros(sample.n), where=known)

    def brier(self, sample: Sample, risks: Floats) -> Estimate:
        """Whoever is censored passes their weight on to those still followed, and so adds less."""
        assert sample.time is not None
        errors, found = self.squared_errors(sample, risks), super().brier(sample, risks)
        times, place, counts = np.unique(sample.time, return_inverse=True, return_counts=True)
        lost, ended = 1.0 - sample.ended, np.bincount(place, sample.ended)
        exposed = np.maximum(counts[::-1].cumsum()[::-1] - ended, 1.0)
        later = (errors.sum() - np.bincount(place, errors).cumsum()) * (times < sample.horizon)
        each = later / np.maximum(exposed - (counts - ended), 1.0)
        shares = each * (counts - ended) / exposed
        passed = lost * (each - shares)[place] - (shares.cumsum() - shares)[place]
        return found._replace(influence=found.influence + passed / sample.n)

    def comparable_pairs(self, sample: Sample) -> float:
        return float(_pairs(sample, np.zeros(sample.n))[1].sum() / 2.0)

    def risk_among(self, sample: Sample, rows: Flags) -> Estimate:
        """By the horizon, as Aalen and Johansen estimate it.

        With no competing events that is Kaplan and Meier's estimate, with Greenwood's variance.
        """
        assert sample.time is not None
        times, place, counts = np.unique(sample.time[rows], return_inverse=True, return_counts=True)
        at_risk, counted = counts[::-1].cumsum()[::-1], times <= sample.horizon
        events, ended = sample.y[rows], sample.ended[rows]
        own, either = (counted * np.bincount(place, one) / at_risk for one in (events, ended))
        free = np.cumprod(np.r_[1.0, 1.0 - either[:-1]])
        risks, influence = np.cumsum(free * own), np.zeros(sample.n)
        # An event adds to the risk now. An event of either kind takes from that still to come.
        adds = counted * free / at_risk
        takes = counted * (risks[-1] - risks) / np.maximum(at_risk * (1.0 - either), 1.0)
        expected = np.cumsum(own * adds - either * takes)
        influence[rows] = events * adds[place] - ended * takes[place] - expected[place]
        return Estimate(1.0 if np.isclose(risks[-1], 1.0, 0.0, 1e-12) else risks[-1], influence)

    def gap_in_words(self, observed: float, predicted: float, rows: int, units: Units) -> str:
        return f"{observed * rows:,.0f} events against {predicted * rows:,.0f}"


COX_FAMILY = Cox()
