"""Drawing predictors and outcomes."""

import numpy as np

from ssray.base.arrays import Floats, Integers
from ssray.kernels.compiler import kernel
from ssray.kernels.elementary import exp, expit, log
from ssray.kernels.streams import fill_normal, uniform


@kernel
def normal_design(key: int, predictors: int, n: int) -> Floats:
    cells = np.empty((predictors + 1) * n)
    for i in range(n):
        cells[i] = 1.0
    fill_normal(key, cells[n:])
    return cells.reshape(predictors + 1, n)


@kernel
def take_rows(design: Floats, rows: Integers) -> Floats:
    out = np.empty((design.shape[0], rows.size))
    for j in range(design.shape[0]):
        for i in range(rows.size):
            out[j, i] = design[j, np.uint64(rows[i])]
    return out


@kernel
def binary_outcomes(key: int, eta: Floats) -> Floats:
    y = np.empty(eta.size)
    for i in range(eta.size):
        y[i] = 1.0 if uniform(key, i) * (1.0 + exp(-eta[i])) < 1.0 else 0.0
    return y


@kernel
def binary_residuals(y: Floats, eta: Floats) -> Floats:
    """And in a second row, their variances."""
    both = np.empty((2, eta.size))
    for i in range(eta.size):
        risk = expit(eta[i])
        both[0, i], both[1, i] = y[i] - risk, risk * (1.0 - risk)
    return both


@kernel
def survival_outcomes(
    key: int, eta: Floats, dropout_rate: float, exits: Floats
) -> tuple[Floats, Floats]:
    """Observed times and event indicators, with follow-up ending at time 1.

    Each person is censored at one of the `exits`, if there are any.
    """
    n = eta.size
    time, event = np.empty(n), np.empty(n)
    for i in range(n):
        failure = -log(uniform(key, i)) * exp(-eta[i])
        censoring = min(1.0, -log(uniform(key, n + i)) / max(dropout_rate, 1e-300))
        if exits.size:
            censoring = exits[np.uint64(uniform(key, n + i) * exits.size)]
        time[i] = min(failure, censoring)
        event[i] = 1.0 if failure < censoring else 0.0
    return time, event


@kernel
def competing_events(key: int, eta: Floats, chance: float, times: Floats, time: Floats) -> Floats:
    """After `survival_outcomes` with this key: 1 for a competing event, whose time it writes.

    Someone with no event by the end has one with this chance: at one of `times`, or at any time.
    """
    n, competing = eta.size, np.empty(eta.size)
    for i in range(n):
        share = uniform(key, 2 * n + i) / chance
        spared = -log(uniform(key, i)) * exp(-eta[i]) >= 1.0
        when = times[np.uint64(share * times.size)] if times.size and share < 1.0 else share
        seen = spared and share < 1.0 and when <= time[i]
        competing[i], time[i] = (1.0, when) if seen else (0.0, time[i])
    return competing


@kernel
def graded_outcomes(key: int, eta: Floats, offsets: Floats) -> Floats:
    """How many of the cuts each has passed. With one cut, they are `binary_outcomes`."""
    grades, room = np.zeros(eta.size), np.empty(eta.size)
    for i in range(eta.size):
        draw = uniform(key, i)
        room[i] = draw * exp(-eta[i]) / (1.0 - draw)
    for offset in offsets:
        odds = exp(offset)
        for i in range(eta.size):
            grades[i] += 1.0 if room[i] < odds else 0.0
    return grades
