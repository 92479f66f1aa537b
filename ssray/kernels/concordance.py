"""Concordance: how often the case of a pair has the higher prediction. Ties count half."""

import numpy as np

from ssray.base.arrays import Floats, Integers
from ssray.kernels.compiler import kernel


@kernel
def weighted_concordance(
    prediction: Floats, order: Integers, cases: Floats, controls: Floats
) -> float:
    """For rows that are each partly a case and partly a control, at each of several times.

    `cases` and `controls` are rows by times. `order` sorts the predictions.
    """
    n, times = cases.shape
    below, tied_cases, tied_controls = np.zeros(times), np.zeros(times), np.zeros(times)
    concordant, all_cases = np.zeros(times), np.zeros(times)
    for position in range(n):
        i = np.uint64(order[position])
        for k in range(times):
            tied_cases[k] += cases[i, k]
            tied_controls[k] += controls[i, k]
        if position == n - 1 or prediction[order[position + 1]] != prediction[i]:
            for k in range(times):
                concordant[k] += tied_cases[k] * (below[k] + 0.5 * tied_controls[k])
                below[k] += tied_controls[k]
                all_cases[k] += tied_cases[k]
                tied_cases[k] = tied_controls[k] = 0.0
    right = pairs = 0.0
    for k in range(times):
        right += concordant[k]
        pairs += all_cases[k] * below[k]
    return right / pairs


@kernel
def harrell_concordance(rank: Integers, ties: Integers) -> float:
    """Harrell's C for rows in Cox order, from the dense ranks of their predictions."""
    tree = np.zeros(rank.size + 2)  # a Fenwick tree of the ranks still at risk
    concordant = pairs = 0.0
    entered = 0
    for g in range(ties.shape[0]):
        while entered < ties[g, 0]:
            node = rank[entered] + 1
            while node < tree.size:
                tree[node] += 1.0
                node += node & -node
            entered += 1
        for i in range(ties[g, 0], ties[g, 1]):
            for limit in (rank[i], rank[i] + 1):  # half of "below" plus half of "not above"
                node = limit
                while node > 0:
                    concordant += 0.5 * tree[node]
                    node -= node & -node
            pairs += entered
    return concordant / pairs
