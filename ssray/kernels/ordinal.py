"""The proportional odds likelihood, with its intercepts profiled out as Cox's baseline is.

Pr(grade >= k) is S(k) = expit(cut[k] + eta), and Pr(grade = k) is the product of S(k), 1 - S(k + 1)
and a term in the gap between their cuts. So the cuts solve a small tridiagonal system.

Other outcomes have None for `grades`, and for them Numba compiles none of this.
"""

import math

import numpy as np

from ssray.base.arrays import Floats, Integers
from ssray.kernels.compiler import kernel, scalar
from ssray.kernels.elementary import exp, log
from ssray.kernels.linalg import filled, project, zero_matrix

BEYOND = 400.0  # the cut of a grade that everyone has reached; less it, of one that nobody has
_FAR = 150.0  # so that no product of odds overflows
_TOLERANCE, _MAX_STEPS = 1e-6, 300  # the error left is the last step's square
_LEAST_CHANCE = 1e-5  # for a row that is held out, as in glmnet


@scalar
def _odds_against(eta: float) -> float:
    return exp(-min(max(eta, -_FAR), _FAR))


@kernel
def _solve(diagonal: Floats, beside: Floats, values: Floats) -> None:
    """In place, for the inner cuts. `beside[k]` links cuts k and k + 1."""
    last, pivots = diagonal.size - 2, np.empty(diagonal.size)
    pivots[1] = diagonal[1]
    for k in range(2, last + 1):
        ratio = beside[k - 1] / pivots[k - 1]
        pivots[k] = max(diagonal[k] - ratio * beside[k - 1], 1e-12 * diagonal[k])
        values[k] -= ratio * values[k - 1]
    for k in range(last, 0, -1):
        values[k] = (values[k] - (beside[k] * values[k + 1] if k < last else 0.0)) / pivots[k]


@kernel
def _by_grade(
    grades: Floats, weights: Floats, eta: Floats
) -> tuple[Integers, Integers, Floats, Floats, Floats]:
    """Each grade's place among those that occur; and their starts, totals, weights and eta."""
    top = 0
    for i in range(grades.size):
        top = max(top, int(grades[i]))
    rows, counts = np.zeros(top + 2, np.int64), filled(top + 1, 0.0)
    for i in range(grades.size):
        rows[np.uint64(int(grades[i]) + 1)] += 1
        counts[np.uint64(int(grades[i]))] += weights[i]
    place, starts, totals = np.empty(top + 1, np.int64), np.zeros(top + 2, np.int64), counts.copy()
    present = 0
    for k in range(top + 1):
        rows[k + 1] += rows[k]
        if counts[k] > 0.0:
            totals[present] = counts[k]
            present += 1
        place[k] = present - 1
        starts[max(present, 1)] = rows[k + 1]
    own_weights, own_eta = np.empty(grades.size), np.empty(grades.size)
    for i in range(grades.size):
        grade = np.uint64(int(grades[i]))
        own_weights[np.uint64(rows[grade])], own_eta[np.uint64(rows[grade])] = weights[i], eta[i]
        rows[grade] += 1
    return place, starts, totals[:present], own_weights, own_eta


@kernel
def add_gaps(totals: Floats, cuts: Floats, score: Floats, diagonal: Floats, beside: Floats) -> None:
    """The derivatives of the terms in the gaps between cuts."""
    for k in range(1, totals.size - 1):
        pull = 1.0 / math.expm1(cuts[k] - cuts[k + 1])
        beside[k] = -totals[k] * pull * (1.0 + pull)
        score[k], score[k + 1] = score[k] + totals[k] * pull, score[k + 1] - totals[k] * pull
        diagonal[k], diagonal[k + 1] = diagonal[k] - beside[k], diagonal[k + 1] - beside[k]


@kernel
def _profile(
    grades: Floats, weights: Floats, eta: Floats
) -> tuple[Integers, Floats, Floats, Floats]:
    """The places, and for the grades that occur their cuts and those cuts' information."""
    place, starts, totals, weights, odds = _by_grade(grades, weights, eta)
    size, count, mean, square = totals.size + 1, 0.0, 0.0, 0.0
    for i in range(odds.size):
        count, mean = count + weights[i], mean + weights[i] * odds[i]
        square += weights[i] * odds[i] ** 2
        odds[i] = _odds_against(odds[i])
    mean /= count
    stretch = math.sqrt(1.0 + 0.346 * max(square / count - mean**2, 0.0))  # as for a normal eta
    cuts, below = filled(size, -BEYOND), 0.0
    cuts[0] = BEYOND
    for k in range(1, size - 1):
        below += totals[k - 1]
        cuts[k] = min(stretch, 10.0) * math.log((count - below) / below) - mean
    diagonal, step = np.empty(size), np.empty(size)
    beside, before = filled(size, 0.0), filled(size, 0.0)
    reach = 2.0 * stretch
    for _ in range(_MAX_STEPS if size > 2 else 0):
        for k in range(size):
            step[k], diagonal[k] = 0.0, 1e-200
        for k in range(size - 1):
            own, against = weights[starts[k] : starts[k + 1]], odds[starts[k] : starts[k + 1]]
            lower, upper = exp(-cuts[k]), exp(-cuts[k + 1])
            up = down = steep_lower = steep_upper = 0.0
            for i in range(own.size):
                reached, passed = 1.0 / (1.0 + lower * against[i]), 1.0 / (1.0 + upper * against[i])
                short = own[i] * lower * against[i] * reached
                up, down = up + short, down + own[i] * passed
                steep_lower += short * reached
                steep_upper += own[i] * passed * (upper * against[i] * passed)
            step[k], step[k + 1] = step[k] + up, -down
            diagonal[k], diagonal[k + 1] = diagonal[k] + steep_lower, diagonal[k + 1] + steep_upper
        add_gaps(totals, cuts, step, diagonal, beside)
        onward = moved = length = 0.0
        for k in range(1, size - 1):
            onward, moved = onward + step[k] * before[k], max(moved, abs(before[k]))
        reach = 0.5 * moved if onward < 0.0 else 1.2 * reach  # it overshot, or did not
        _solve(diagonal, beside, step)
        for k in range(1, size - 1):
            length = max(length, abs(step[k]))
        share = 1.0 if length < 1e-3 else min(1.0, reach / length)
        for k in range(1, size - 2):  # the cuts stay in order
            closing = step[k + 1] - step[k]
            if closing > 0.0:
                share = min(share, 0.8 * (cuts[k] - cuts[k + 1]) / closing)
        for k in range(1, size - 1):
            before[k] = share * step[k]
            cuts[k] += before[k]
        if not length > _TOLERANCE:
            break
    return place, cuts, diagonal, beside


@kernel
def _for_every_grade(place: Integers, cuts: Floats) -> Floats:
    """One that does not occur has the cut of the next."""
    every = np.empty(place.size + 1)
    every[0] = BEYOND
    for k in range(place.size):
        every[k + 1] = cuts[place[k] + 1]
    return every


@kernel
def best_cuts(grades: Floats, weights: Floats, eta: Floats) -> Floats:
    """For grade 0, which everyone has reached, up to one past the highest."""
    place, cuts, _, _ = _profile(grades, weights, eta)
    return _for_every_grade(place, cuts)


@kernel
def odds_around(grades: Floats, cuts: Floats, eta: Floats) -> Floats:
    """By row: the odds against reaching its grade, and then against passing it."""
    odds, by_cut = np.empty((2, eta.size)), np.empty(cuts.size)
    for k in range(cuts.size):
        by_cut[k] = exp(-cuts[k])
    for i in range(eta.size):
        odds[0, i] = _odds_against(eta[i])
    for i in range(eta.size):
        grade = int(grades[i])
        odds[1, i] = odds[0, i] * by_cut[np.uint64(grade + 1)]
        odds[0, i] *= by_cut[np.uint64(grade)]
    return odds


@kernel
def varies(grades: Floats | None, weights: Floats) -> bool:
    if grades is None:
        return False
    least, most = np.inf, -np.inf
    for i in range(grades.size):
        if weights[i] > 0.0:
            least, most = min(least, grades[i]), max(most, grades[i])
    return least < most


@kernel
def loss(grades: Floats | None, weights: Floats, eta: Floats) -> float:
    if grades is None:
        return 0.0
    cuts = best_cuts(grades, weights, eta)
    odds, by_gap, total = odds_around(grades, cuts, eta), np.empty(cuts.size - 1), 0.0
    for k in range(by_gap.size):
        by_gap[k] = math.log(-math.expm1(cuts[k + 1] - cuts[k])) if cuts[k] > cuts[k + 1] else 0.0
    for i in range(eta.size):
        total += weights[i] * log((1.0 + odds[0, i]) * (1.0 + 1.0 / odds[1, i]))
    for i in range(eta.size):
        total -= weights[i] * by_gap[np.uint64(int(grades[i]))]
    return total


@kernel
def held_out_loss(grades: Floats | None, train: Floats, held: Integers, eta: Floats) -> float:
    """With the cuts of the training rows."""
    if grades is None:
        return 0.0
    odds, total = odds_around(grades, best_cuts(grades, train, eta), eta), 0.0
    for i in held:
        chance = 1.0 / (1.0 + odds[0, i]) - 1.0 / (1.0 + odds[1, i])
        total -= math.log(min(max(chance, _LEAST_CHANCE), 1.0 - _LEAST_CHANCE))
    return total


@kernel
def derivatives_at(
    grades: Floats, cuts: Floats, weights: Floats, eta: Floats, residual: Floats, curvature: Floats
) -> None:
    odds = odds_around(grades, cuts, eta)
    for i in range(eta.size):
        reached, passed = 1.0 / (1.0 + odds[0, i]), 1.0 / (1.0 + odds[1, i])
        residual[i] = weights[i] * (odds[0, i] * reached - passed)
        curvature[i] = weights[i] * (odds[0, i] * reached * reached + odds[1, i] * passed * passed)


@kernel
def derivatives(
    grades: Floats | None, weights: Floats, eta: Floats, residual: Floats, curvature: Floats
) -> None:
    if grades is not None:
        derivatives_at(grades, best_cuts(grades, weights, eta), weights, eta, residual, curvature)


@kernel
def pull_on_cuts(
    design: Floats, grades: Floats, weights: Floats, eta: Floats
) -> tuple[Floats, Floats]:
    """Columns by cuts: the information that they share, and that over the cuts' own."""
    place, cuts, diagonal, beside = _profile(grades, weights, eta)
    odds = odds_around(grades, _for_every_grade(place, cuts), eta)
    for side in range(2):
        for i in range(eta.size):
            chance = 1.0 / (1.0 + odds[side, i])
            odds[side, i] = weights[i] * odds[side, i] * chance * chance
    shared, solved = zero_matrix(len(design), cuts.size), zero_matrix(len(design), cuts.size)
    steepness, sums = np.empty(eta.size), np.empty(len(design))
    for grade in range(1, place.size):
        if 0 <= place[grade - 1] < place[grade]:
            lower = grade - 1
            while lower > 0 and place[lower - 1] == place[lower]:
                lower -= 1
            for i in range(eta.size):
                steepness[i] = (grades[i] == grade) * odds[0, i] + (grades[i] == lower) * odds[1, i]
            project(design, steepness, sums)
            for j in range(sums.size):
                shared[j, place[grade]] = solved[j, place[grade]] = sums[j]
    for j in range(len(design) if cuts.size > 2 else 0):
        _solve(diagonal, beside, solved[j])
    return shared, solved


@kernel
def subtract_cuts(
    design: Floats, grades: Floats | None, weights: Floats, eta: Floats, information: Floats
) -> None:
    """Turn X' diag(curvature) X into the information. The intercept gets a row of its own."""
    if grades is None:
        return
    shared, solved = pull_on_cuts(design, grades, weights, eta)
    information[0, 0] = 1.0
    for j in range(1, len(design)):
        information[j, 0] = 0.0
        for k in range(1, j + 1):
            for cut in range(1, shared.shape[1] - 1):
                information[j, k] -= shared[j, cut] * solved[k, cut]
