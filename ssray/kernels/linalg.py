"""Products with a design matrix, and the small systems of a Newton step."""

import math
from typing import Any

import numpy as np

from ssray.base.arrays import Flags, Floats
from ssray.kernels.blas import add_outer
from ssray.kernels.compiler import kernel

_FIRST: Any = np.int64(0)  # a literal would have a kernel compiled again for it
_BLOCK_ROWS = 512  # a block of every column stays in the fastest cache
_BLAS_FROM, SINGLE_FROM = 64, 32  # columns; below this the call costs more than it saves


@kernel
def filled(size: int, value: float) -> Floats:
    """Numba would compile np.zeros and np.ones again in each process and for each caller."""
    out = np.empty(size)
    for i in range(size):
        out[i] = value
    return out


@kernel
def zero_matrix(rows: int, columns: int) -> Floats:
    out = np.empty((rows, columns))
    for j in range(rows):
        for k in range(columns):
            out[j, k] = 0.0
    return out


@kernel
def combine_rows(design: Floats, start: int, coefficients: Floats, out: Floats) -> None:
    """out = the linear predictor, of as many rows as it holds."""
    columns, n = design.shape[0], out.size
    for i in range(n):
        out[i] = coefficients[0]
    j = 1
    while j + 5 <= columns:
        b0, b1, b2 = coefficients[j], coefficients[j + 1], coefficients[j + 2]
        b3, b4 = coefficients[j + 3], coefficients[j + 4]
        x0, x1, x2 = design[j, start:], design[j + 1, start:], design[j + 2, start:]
        x3, x4 = design[j + 3, start:], design[j + 4, start:]
        for i in range(n):
            out[i] += b0 * x0[i] + b1 * x1[i] + b2 * x2[i] + b3 * x3[i] + b4 * x4[i]
        j += 5
    for k in range(j, columns):
        b0, x0 = coefficients[k], design[k, start:]
        for i in range(n):
            out[i] += b0 * x0[i]


@kernel
def combine(design: Floats, coefficients: Floats, out: Floats) -> None:
    """out = the linear predictor."""
    combine_rows(design, _FIRST, coefficients, out)


@kernel
def add_projection(design: Floats, start: int, values: Floats, out: Floats) -> None:
    """Adds each column's inner product with the values, over as many rows as they have."""
    columns, n = design.shape[0], values.size
    total = 0.0
    for i in range(n):
        total += values[i]
    out[0] += total
    j = 1
    while j + 5 <= columns:
        x0, x1, x2 = design[j, start:], design[j + 1, start:], design[j + 2, start:]
        x3, x4 = design[j + 3, start:], design[j + 4, start:]
        s0 = s1 = s2 = s3 = s4 = 0.0
        for i in range(n):
            value = values[i]
            s0 += value * x0[i]
            s1 += value * x1[i]
            s2 += value * x2[i]
            s3 += value * x3[i]
            s4 += value * x4[i]
        for k, total in enumerate((s0, s1, s2, s3, s4)):
            out[j + k] += total
        j += 5
    for k in range(j, columns):
        x0, total = design[k, start:], 0.0
        for i in range(n):
            total += values[i] * x0[i]
        out[k] += total


@kernel
def project(design: Floats, values: Floats, out: Floats) -> None:
    """out = each column's inner product with the values."""
    for j in range(out.size):
        out[j] = 0.0
    add_projection(design, _FIRST, values, out)


@kernel
def _add_tiles(design: Floats, weights: Floats, start: int, stop: int, out: Floats) -> None:
    """Nine sums at a time share six loads."""
    last = design.shape[0] - 1
    for j in range(0, last + 1, 3):
        j1, j2 = min(j + 1, last), min(j + 2, last)
        for k in range(0, j + 1, 3):
            k1, k2 = min(k + 1, last), min(k + 2, last)
            s00 = s01 = s02 = s10 = s11 = s12 = s20 = s21 = s22 = 0.0
            # Unsigned, or the check for a negative index stops the loop from vectorising.
            for i in range(np.uint64(start), np.uint64(stop)):
                w = weights[i]
                a0, a1, a2 = w * design[j, i], w * design[j1, i], w * design[j2, i]
                b0, b1, b2 = design[k, i], design[k1, i], design[k2, i]
                s00, s01, s02 = s00 + a0 * b0, s01 + a0 * b1, s02 + a0 * b2
                s10, s11, s12 = s10 + a1 * b0, s11 + a1 * b1, s12 + a1 * b2
                s20, s21, s22 = s20 + a2 * b0, s21 + a2 * b1, s22 + a2 * b2
            sums = (s00, s01, s02, s10, s11, s12, s20, s21, s22)
            for cell in range(9):
                row, column = j + cell // 3, k + cell % 3
                if column <= row <= last:
                    out[row, column] += sums[cell]


@kernel
def _by_blas(design: Floats, weights: Floats, one: Floats, out: Floats) -> None:
    """In the precision of `one`."""
    columns, n = design.shape[0], weights.size
    block, total = (
        np.empty((columns, _BLOCK_ROWS), one.dtype),
        np.empty((columns, columns), one.dtype),
    )
    roots, settings = np.empty(_BLOCK_ROWS), np.empty(5, np.int32)
    one[0] = 1.0
    for j in range(columns):
        for k in range(columns):
            total[j, k] = 0.0
    for start in range(0, n, _BLOCK_ROWS):
        rows = min(_BLOCK_ROWS, n - start)
        for i in range(rows):
            roots[i] = math.sqrt(max(weights[np.uint64(start + i)], 0.0))
        for j in range(columns):
            for i in range(rows):
                block[j, i] = roots[i] * design[j, np.uint64(start + i)]
        add_outer(block, rows, total, one, settings)
    for j in range(columns):
        for k in range(j + 1):
            out[j, k] = total[j, k]


@kernel
def gram(design: Floats, weights: Floats, rough: bool) -> Floats:
    """X'WX, in its lower triangle. A `rough` one is in single precision.

    With fewer weights than rows, it is of the first rows.
    """
    columns, n = design.shape[0], weights.size
    out = zero_matrix(columns, columns)
    if rough:
        _by_blas(design, weights, np.empty(1, np.float32), out)
    elif columns >= _BLAS_FROM:
        _by_blas(design, weights, np.empty(1), out)
    else:
        for start in range(0, n, _BLOCK_ROWS):
            _add_tiles(design, weights, start, min(start + _BLOCK_ROWS, n), out)
    return out


@kernel
def cholesky(matrix: Floats, ridge: Floats, factor: Floats, least: float) -> bool:
    """Factorise matrix + diag(ridge). False if a pivot is below this share of its diagonal."""
    for j in range(matrix.shape[0]):
        for k in range(j):
            total = matrix[j, k]
            for i in range(k):
                total -= factor[j, i] * factor[k, i]
            factor[j, k] = total / factor[k, k]
        diagonal = pivot = matrix[j, j] + ridge[j]
        for i in range(j):
            pivot -= factor[j, i] * factor[j, i]
        if not pivot > max(least * diagonal, 1e-9):
            return False
        factor[j, j] = math.sqrt(pivot)
    return True


@kernel
def cholesky_without(matrix: Floats, aliased: Flags, find: bool, factor: Floats) -> None:
    """Factorise so that `solve` gives 0 for the aliased columns.

    With `find`, those that earlier columns determine are added to them.
    """
    for j in range(matrix.shape[0]):
        for k in range(j):
            total = matrix[j, k]
            for i in range(k):
                total -= factor[j, i] * factor[k, i]
            factor[j, k] = total / factor[k, k]
        diagonal = pivot = matrix[j, j]
        for i in range(j):
            pivot -= factor[j, i] * factor[j, i]
        if find and not pivot > max(1e-11 * diagonal, 1e-9):
            aliased[j] = True
        usable = not aliased[j] and pivot > 1e-15 * abs(diagonal)
        factor[j, j] = math.sqrt(pivot) if usable else np.inf


@kernel
def solve(factor: Floats, right: Floats, out: Floats) -> float:
    """Solve with a Cholesky factor, and return the length of the solution."""
    size = right.size
    for j in range(size):
        total = right[j]
        for i in range(j):
            total -= factor[j, i] * out[i]
        out[j] = total / factor[j, j]
    length = 0.0
    for j in range(size - 1, -1, -1):
        value = out[j] / factor[j, j]
        out[j] = value
        length += value * value
        for i in range(j):
            out[i] -= factor[j, i] * value
    return math.sqrt(length)


@kernel
def copy_into(source: Floats, target: Floats) -> None:
    """Slice assignment, which Numba takes seconds to compile."""
    flat_source, flat_target = source.reshape(source.size), target.reshape(target.size)
    for i in range(flat_source.size):
        flat_target[i] = flat_source[i]
