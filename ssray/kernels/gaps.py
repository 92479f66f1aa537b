"""Making gaps in a design, and filling them in without drawing."""

import numpy as np

from ssray.base.arrays import Floats, Integers
from ssray.kernels.compiler import kernel
from ssray.kernels.elementary import exp
from ssray.kernels.linalg import cholesky, filled, solve
from ssray.kernels.streams import uniform


@kernel
def blank(key: int, design: Floats, terms: Integers, levels: Floats, drivers: Floats) -> None:
    """A term's log odds of a gap are its level plus its row of `drivers`, or their only row.

    Each row of `terms` is a range of the design's rows.
    """
    n = design.shape[1]
    for k in range(terms.shape[0]):
        driver = drivers[min(k, drivers.shape[0] - 1)]
        for j in range(terms[k, 0], terms[k, 1]):
            for i in range(n):
                lost = uniform(key, k * n + i) * (1.0 + exp(-levels[k] - driver[i])) < 1.0
                design[j, i] = np.nan if lost else design[j, i]


@kernel
def describe(design: Floats) -> Floats:
    """By row of the design: how many values it has, their mean, and its two values if only two.

    The last two are NaN where there are more.
    """
    columns, n = design.shape
    facts = np.empty((4, columns))
    for j in range(columns):
        count = total = 0.0
        for i in range(n):
            known = design[j, i] == design[j, i]
            count += 1.0 if known else 0.0
            total += design[j, i] if known else 0.0
        low, high = np.inf, -np.inf
        for i in range(n):
            value = design[j, i]
            if value == value and value != low and value != high:
                if low < high:
                    low = high = np.nan
                    break
                low, high = min(low, value), max(high, value)
        if count == 0.0:
            low = high = 0.0
        facts[0, j], facts[1, j], facts[2, j], facts[3, j] = (
            count,
            total / max(count, 1.0),
            low,
            high,
        )
    return facts


@kernel
def fill_constants(design: Floats, values: Floats, out: Floats) -> None:
    for j in range(design.shape[0]):
        for i in range(design.shape[1]):
            out[j, i] = design[j, i] if design[j, i] == design[j, i] else values[j]


@kernel
def fill_conditional(
    design: Floats, means: Floats, precision: Floats, out: Floats, unsure: Floats
) -> None:
    """Each gap gets its mean given the person's other values, as if all were jointly normal.

    `unsure` gains the covariance that this leaves out, unless it is empty.
    """
    columns, n = design.shape
    fill_constants(design, means, out)
    lacking, none = np.empty(columns, np.int64), filled(columns, 0.0)
    parts, factors, work = np.empty(columns**2), np.empty(columns**2), np.empty((2, columns))
    for i in range(n):
        size = 0
        for j in range(1, columns):
            if design[j, i] != design[j, i]:
                lacking[size] = j
                size += 1
        if size == 0:
            continue
        part, factor = parts[: size**2].reshape(size, size), factors[: size**2].reshape(size, size)
        pull, step = work[0, :size], work[1, :size]
        for a in range(size):
            pull[a] = 0.0
            for j in range(1, columns):
                pull[a] -= precision[lacking[a], j] * (out[j, i] - means[j])
            for b in range(a + 1):
                part[a, b] = precision[lacking[a], lacking[b]]
        if not cholesky(part, none, factor, 0.0):
            continue
        solve(factor, pull, step)
        for a in range(size):
            out[lacking[a], i] += step[a]
        for a in range(size if unsure.size else 0):
            for b in range(size):
                pull[b] = 1.0 if a == b else 0.0
            solve(factor, pull, step)
            for b in range(size):
                unsure[lacking[a], lacking[b]] += step[b]
