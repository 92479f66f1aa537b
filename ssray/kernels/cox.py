"""Cox's partial likelihood, with Efron's ties.

Rows run from the longest time to the shortest, so a risk set is a leading block of rows. Row g of
`ties` is the range of rows with an event at one time. Weights are counts: a row of weight 2 acts
as two tied rows.

With competing events it is Fine and Gray's. Someone with a competing event stays in the later risk
sets, weighted by their chance of still being uncensored. Row 0 of `carried` is one over that chance
at their own time, and 0 for everyone else. Row 1 is the chance at each row's time.

Where `ties` or `carried` is None, Numba compiles none of the code that needs it.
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
def carried_weights(time: Floats, event: Floats, competing: Floats) -> Floats:
    """By Kaplan and Meier. At equal times, events of either kind come before censoring."""
    carried, followed, stop = np.empty((2, time.size)), 1.0, time.size
    lost = ended = 0.0
    for i in range(time.size - 1, -1, -1):
        carried[0, i], carried[1, i] = competing[i] / followed, followed
        ended += event[i] + competing[i]
        lost += 1.0 - event[i] - competing[i]
        if i > 0 and time[i - 1] != time[i]:
            followed *= 1.0 - lost / (stop - ended)
            stop, lost, ended = i, 0.0, 0.0
    return carried


@kernel
def _add_carried(
    carried: Floats | None, ties: Integers, tie: Integers, values: Floats, sums: Floats
) -> None:
    """To each event's sum over its risk set: the values of those with earlier competing events."""
    if carried is None:
        return
    earlier, total = np.empty(values.size), 0.0
    for i in range(values.size - 1, -1, -1):
        earlier[np.uint64(i)] = total
        total += values[np.uint64(i)] * carried[0, np.uint64(i)]
    for term in range(tie.size):
        last = np.uint64(ties[tie[term], 1] - 1)
        sums[term] += carried[1, last] * earlier[last]


@kernel
def _add_later_hazard(
    carried: Floats | None, ties: Integers, tie: Integers, totals: Floats, hazard: Floats
) -> None:
    """That which someone meets after their competing event."""
    if carried is None:
        return
    steps, total = filled(hazard.size, 0.0), 0.0
    for term in range(tie.size):
        last = np.uint64(ties[tie[term], 1] - 1)
        steps[last] += carried[1, last] / totals[term]
    for i in range(hazard.size):
        hazard[i] += carried[0, i] * total
        total += steps[i]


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
def _terms(
    ties: Integers, carried: Floats | None, weights: Floats, risk: Floats, running: Floats
) -> tuple[Integers, Floats, Floats]:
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
    _add_carried(carried, ties, tie[:term], risk, total)
    return tie[:term], share[:term], total[:term]


@kernel
def loss(
    event: Floats, ties: Integers | None, carried: Floats | None, weights: Floats, eta: Floats
) -> float:
    if ties is None:
        return 0.0
    risk, running, shift = _risks(eta, weights)
    totals = _terms(ties, carried, weights, risk, running)[2]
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
    carried: Floats | None,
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
    tie, share, totals = _terms(ties, carried, weights, risk, running)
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
    _add_later_hazard(carried, ties, tie, totals, expected)
    for i in range(n):
        expected[i] *= risk[i]
        residual[i] = weights[i] * event[i] - expected[i]


@kernel
def subtract_risk_set_means(
    design: Floats,
    ties: Integers | None,
    carried: Floats | None,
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
    tie, share, totals = _terms(ties, carried, weights, risk, running)
    means = np.empty((columns - 1, tie.size))
    sums, values = filled(n + 1, 0.0), np.empty(n)
    for j in range(1, columns):
        total = 0.0
        for i in range(n):
            values[i] = risk[i] * design[j, i]
            total += values[i]
            sums[i + 1] = total
        for term in range(tie.size):
            before, after = sums[ties[tie[term], 0]], sums[ties[tie[term], 1]]
            means[j - 1, term] = before + share[term] * (after - before)
        _add_carried(carried, ties, tie, values, means[j - 1])
        for term in range(tie.size):
            means[j - 1, term] /= totals[term]
    outer = gram(means, filled(tie.size, 1.0), rough)
    information[0, 0] = 1.0
    for j in range(1, columns):
        information[j, 0] = 0.0
        for k in range(1, j + 1):
            information[j, k] -= outer[j - 1, k - 1]


@kernel
def log_baseline(ties: Integers, carried: Floats | None, eta: Floats, first_row: int) -> float:
    """Log cumulative baseline hazard, over the events from `first_row` on."""
    weights = filled(eta.size, 1.0)
    risk, running, shift = _risks(eta, weights)
    tie, _, totals = _terms(ties, carried, weights, risk, running)
    hazard = 1e-300
    for term in range(tie.size):
        if ties[tie[term], 0] >= first_row:
            hazard += 1.0 / totals[term]
    return log(hazard) - shift
