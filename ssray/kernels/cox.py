"""Cox's partial likelihood, with Efron's ties.

Rows run from the longest time to the shortest, so a risk set is a leading block of rows. Row g of
`ties` is the range of rows with an event at one time. Weights are counts: a row of weight 2 acts
as two tied rows.

Other outcomes have None for `ties`, and for them Numba compiles none of this.
"""

import numpy as np

from ssray.base.arrays import Floats, Integers
from ssray.kernels.compiler import kernel
from ssray.kernels.elementary import exp, log
from ssray.kernels.linalg import filled, gram


@kernel
def tie_ranges(time: Floats, event: Floats) -> Integers:
    """For rows sorted by falling time, the censored first among equal times."""
    ties = np.empty((time.size, 2), np.uint32)
    count = 0
    for i in range(time.size):
        if event[i] > 0.0:
            if count == 0 or time[i] != time[ties[count - 1, 0]]:
                ties[count, 0] = i
                count += 1
            ties[count - 1, 1] = i + 1
    return ties[:count]


@kernel
def _risks(eta: Floats, weights: Floats) -> tuple[Floats, Floats, float]:
    """Weighted relative hazards, their running sums, and the shift that keeps them finite."""
    n = eta.size
    shift = 0.0
    for i in range(n):
        shift += eta[i] / n
    risk, running = np.empty(n), np.empty(n + 1)
    for i in range(n):
        risk[i] = weights[i] * exp(eta[i] - shift)
    running[0] = total = 0.0
    for i in range(n):
        total += risk[i]
        running[i + 1] = total
    return risk, running, shift


@kernel
def _terms(ties: Integers, weights: Floats, running: Floats) -> tuple[Integers, Floats, Floats]:
    """For each event: its tie, the share of that tie still at risk, and its risk set's total."""
    events = 0.0
    for i in range(weights.size):
        events += weights[i]
    tie = np.empty(int(events + 0.5), np.uint32)
    share, total = np.empty(tie.size), np.empty(tie.size)
    term = 0
    for g in range(ties.shape[0]):
        start, stop = ties[g, 0], ties[g, 1]
        tied = weights[start]
        if stop - start > 1:
            for i in range(start + 1, stop):
                tied += weights[i]
        left = tied
        while left > 0.5:
            tie[term], share[term] = g, left / tied
            total[term] = running[start] + (running[stop] - running[start]) * (left / tied)
            term += 1
            left -= 1.0
    return tie[:term], share[:term], total[:term]


@kernel
def loss(event: Floats, ties: Integers | None, weights: Floats, eta: Floats) -> float:
    if ties is None:
        return 0.0
    _, running, shift = _risks(eta, weights)
    totals = _terms(ties, weights, running)[2]
    value = 0.0
    for term in range(totals.size):
        value += log(totals[term])
    for i in range(eta.size):
        value -= weights[i] * event[i] * (eta[i] - shift)
    return value


@kernel
def derivatives(
    event: Floats,
    ties: Integers | None,
    weights: Floats,
    eta: Floats,
    residual: Floats,
    expected: Floats,
) -> None:
    """Martingale residuals, and each row's expected number of events."""
    if ties is None:
        return
    n = eta.size
    risk, running, _ = _risks(eta, weights)
    tie, share, totals = _terms(ties, weights, running)
    # A row's hazard is the sum of the steps at or after it.
    for i in range(n):
        expected[i] = 0.0
    for term in range(tie.size):
        start, stop, step = ties[tie[term], 0], ties[tie[term], 1], 1.0 / totals[term]
        expected[stop - 1] += share[term] * step
        if share[term] < 1.0 and start > 0:
            expected[start - 1] += (1.0 - share[term]) * step
    hazard = 0.0
    for i in range(n - 1, -1, -1):
        hazard += expected[np.uint64(i)]
        expected[np.uint64(i)] = hazard
    for i in range(n):
        expected[i] *= risk[i]
        residual[i] = weights[i] * event[i] - expected[i]


@kernel
def subtract_risk_set_means(
    design: Floats,
    ties: Integers | None,
    weights: Floats,
    eta: Floats,
    information: Floats,
    rough: bool,
) -> None:
    """Turn X' diag(expected) X into the information. The intercept gets a row of its own."""
    if ties is None:
        return
    columns, n = design.shape
    risk, running, _ = _risks(eta, weights)
    tie, share, totals = _terms(ties, weights, running)
    means = np.empty((columns - 1, tie.size))
    sums = filled(n + 1, 0.0)
    for j in range(1, columns):
        total = 0.0
        for i in range(n):
            total += risk[i] * design[j, i]
            sums[i + 1] = total
        for term in range(tie.size):
            before, after = sums[ties[tie[term], 0]], sums[ties[tie[term], 1]]
            means[j - 1, term] = (before + share[term] * (after - before)) / totals[term]
    outer = gram(means, filled(tie.size, 1.0), rough)
    information[0, 0] = 1.0
    for j in range(1, columns):
        information[j, 0] = 0.0
        for k in range(1, j + 1):
            information[j, k] -= outer[j - 1, k - 1]


@kernel
def log_baseline(ties: Integers, eta: Floats, first_row: int) -> float:
    """Log cumulative baseline hazard, over the events from `first_row` on."""
    weights = filled(eta.size, 1.0)
    _, running, shift = _risks(eta, weights)
    tie, _, totals = _terms(ties, weights, running)
    hazard = 1e-300
    for term in range(tie.size):
        if ties[tie[term], 0] >= first_row:
            hazard += 1.0 / totals[term]
    return log(hazard) - shift
