"""Concordance: how often the case of a pair has the higher prediction. Ties count half."""

import numpy as np

from ssray.base.arrays import Floats, Integers
from ssray.kernels.compiler import kernel
from ssray.kernels.linalg import filled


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
def _add(tree: Floats, rank: int, weight: float) -> None:
    node = rank + 1
    while node < tree.size:
        tree[node] += weight
        node += node & -node


@kernel
def _below(tree: Floats, rank: int) -> float:
    """In a Fenwick tree of ranks. Those that tie count half."""
    total = 0.0
    for limit in (rank, rank + 1):
        node = limit
        while node > 0:
            total += 0.5 * tree[node]
            node -= node & -node
    return total


@kernel
def pair_counts(rank: Integers, ties: Integers, right: Floats, pairs: Floats) -> None:
    """Adds each row's concordant pairs, and all its comparable pairs, for rows in Cox order.

    `rank` holds the dense ranks of their predictions.
    """
    tree, entered = filled(rank.size + 2, 0.0), 0
    for g in range(ties.shape[0]):  # as the case
        while entered < ties[g, 0]:
            _add(tree, rank[entered], 1.0)
            entered += 1
        for i in range(np.int64(ties[g, 0]), np.int64(ties[g, 1])):
            right[i] += _below(tree, rank[i])
            pairs[i] += entered
    tree, cases, g = filled(rank.size + 2, 0.0), 0, ties.shape[0] - 1
    for i in range(rank.size - 1, -1, -1):  # as the control
        while g >= 0 and ties[g, 0] > i:
            for case in range(np.int64(ties[g, 0]), np.int64(ties[g, 1])):
                _add(tree, rank[case], 1.0)
                cases += 1
            g -= 1
        right[i] += cases - _below(tree, rank[i])
        pairs[i] += cases


@kernel
def carried_pair_counts(
    rank: Integers, event: Floats, carried: Floats, right: Floats, pairs: Floats
) -> None:
    """Adds the pairs whose control had an earlier competing event, with Fine and Gray's weights."""
    tree, entered = filled(rank.size + 2, 0.0), 0.0
    for i in range(rank.size - 1, -1, -1):  # as the case
        if event[i] > 0.0:
            right[i] += carried[1, i] * _below(tree, rank[i])
            pairs[i] += carried[1, i] * entered
        _add(tree, rank[i], carried[0, i])
        entered += carried[0, i]
    tree, entered = filled(rank.size + 2, 0.0), 0.0
    for i in range(rank.size):  # as the control
        right[i] += carried[0, i] * (entered - _below(tree, rank[i]))
        pairs[i] += carried[0, i] * entered
        _add(tree, rank[i], event[i] * carried[1, i])
        entered += event[i] * carried[1, i]
