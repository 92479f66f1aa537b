"""What an analyst would measure in a sample, in NumPy alone. Nothing here comes from ssray.

Rows of a time to event come with the longest times first, and no two events tie.
"""

import numpy as np
from scipy.special import expit, xlogy


def harrell(score, time, event, rng, pairs=200_000):
    first, second = rng.choice(np.flatnonzero(event), pairs), rng.integers(time.size, size=pairs)
    usable = time[first] < time[second]
    return (np.sign(score[first] - score[second])[usable].mean() + 1) / 2


def logistic(score, y):
    """The slope and the likelihood ratio."""
    design, beta = np.array([np.ones(y.size), score - score.mean()]), np.zeros(2)
    for _ in range(12):
        risk = expit(beta @ design)
        beta += np.linalg.solve(design * risk * (1 - risk) @ design.T, design @ (y - risk))

    def likelihood(risk):
        return (xlogy(y, risk) + xlogy(1 - y, 1 - risk)).sum()

    return beta[1], 2 * (likelihood(expit(beta @ design)) - likelihood(y.mean()))


def cox(score, event, start):
    """The slope and the likelihood ratio."""
    score, slope, cases = score - score.mean(), start, event > 0

    def sums(slope):
        return (np.exp(slope * score) * score ** np.arange(3)[:, None]).cumsum(axis=1)[:, cases]

    for _ in range(6):
        total, first, second = sums(slope)
        slope += (score[cases] - first / total).sum() / (
            second / total - (first / total) ** 2
        ).sum()
    gain = slope * score[cases] - np.log(sums(slope)[0] / sums(0.0)[0])
    return slope, 2 * gain.sum()


def kaplan_meier(happened, time, until):
    """The chance that it happens by then."""
    at_risk = np.arange(1, time.size + 1)
    return 1 - np.prod(1 - 1 / at_risk[happened & (time <= until)])
