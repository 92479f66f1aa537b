"""A sample's score at the true coefficients, which nearly decides how good its model will be.

The score is a sum over independent people, so its distribution at any n can be had without rows or
fits: by adding up blocks from a pool. docs/methods.md has the mathematics.
"""

import math
from collections.abc import Sequence

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.block_sums import sum_blocks
from ssray.kernels.linalg import gram, project
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream
from ssray.population.population import Population

FEATURES = 3  # the score along the intercept, along the true score, and the rest's squared length
_MOST_BLOCKS_IN_A_SUM, _FEWEST_IN_THE_POOL = 128, 4096
_CHUNK_CELLS = 200_000


def block_rows(n: int) -> int:
    """So that a sample is 32 to 128 blocks, and nearby sizes share a pool."""
    return max(int(4 ** math.ceil(math.log2(n) / 2)) // _MOST_BLOCKS_IN_A_SUM, 1)


def _root(matrix: Floats, power: float) -> Floats:
    """Of a covariance matrix, without the directions in which nothing varies."""
    values, vectors = np.linalg.eigh(matrix)
    varies = values > 1e-10 * values[-1]
    return (vectors[:, varies] * values[varies] ** power) @ vectors[:, varies].T


class ScoreSpace:
    """A score's components are the nuisance terms, the intercept, and then the predictors."""

    def __init__(self, population: Population, block: int, rows: int, sums: int, key: int) -> None:
        """At least `rows` people give the covariance. `sums` stand beside each real sample."""
        self._population, self._block, self._sums = population, block, sums
        wanted = max(math.ceil(rows / block), _FEWEST_IN_THE_POOL)
        each = min(max(_CHUNK_CELLS // (block * population.predictors.count), 1), wanted)
        parts = [self._drawn(substream(key, k), each) for k in range(math.ceil(wanted / each))]
        blocks = np.hstack([part[0] for part in parts])
        people = blocks.shape[1] * block
        information, with_eta = (sum(part[k] for part in parts) / people for k in (1, 2))
        self._turn = self._whitening(information, with_eta)
        pool = self._turn @ (blocks - blocks.mean(axis=1, keepdims=True))
        pool = _root(pool @ pool.T / pool.shape[1], -0.5) @ pool
        self._pool = np.hstack([pool, pool[:, :sums]]).astype(np.float32)

    def _drawn(self, key: int, blocks: int) -> tuple[Floats, Floats, Floats]:
        """Each block's score; and the sums of its variance, and of its covariance with eta's."""
        population = self._population
        design = population.predictors.draw(substream(key, 0), blocks * self._block)
        eta = population.truth.eta(design)
        y, time = population.outcomes(substream(key, 1), eta)
        (own, *others), variances = (
            population.residuals(eta, y, time),
            population.residual_variances(eta, time),
        )
        shape = (-1, self._block, blocks)
        by_predictor = np.einsum("jib,ib->jb", design.reshape(shape), own.reshape(shape[1:]))
        nuisance = np.reshape(others, shape).sum(axis=1) if others else np.empty((0, blocks))
        lower, across = gram(design, variances[0, 0], False), variances[1:, 0] @ design.T
        information = np.block(
            [[variances[1:, 1:].sum(axis=2), across], [across.T, lower + np.tril(lower, -1).T]]
        )
        with_eta = np.r_[variances[1:, 0] @ eta, design @ (variances[0, 0] * eta)]
        return np.vstack([nuisance, by_predictor]), information, with_eta

    def _whitening(self, information: Floats, with_eta: Floats) -> Floats:
        """To unit variance: the intercept first, then the true score, then the other predictors."""
        nuisance = len(information) - self._population.predictors.count - 1
        whiten, colour = _root(information, -0.5), _root(information, 0.5)
        order = [nuisance, *range(nuisance)]
        leading = np.column_stack([colour[:, order], whiten @ with_eta])
        turn = np.linalg.qr(leading, mode="complete")[0].T @ whiten
        return np.delete(turn, range(1, 1 + nuisance), axis=0)

    def features(self, sample: Sample) -> tuple[float, float, float]:
        """They are on the scale of errors in the coefficients, and so mean the same at any n."""
        population, gradient = self._population, np.empty(len(sample.design))
        own, *others = population.residuals(
            population.truth.eta(sample.design), sample.y, sample.time
        )
        project(sample.design, own, gradient)
        if others:
            gradient = np.concatenate([np.sum(others, axis=1), gradient])
        errors = self._turn @ gradient / sample.n
        return errors[0], errors[1], float(errors[2:] @ errors[2:])

    def likely_features(self, n: int, keys: Sequence[int]) -> Floats:
        """Features by keys by sums: of samples that were never drawn."""
        blocks, found = round(n / self._block), np.empty((len(keys), FEATURES, self._sums))
        for key, out in zip(keys, found, strict=True):
            sum_blocks(key, self._pool, blocks, FEATURES - 1, out)
        scale = 1.0 / math.sqrt(n * blocks)
        return found.swapaxes(0, 1) * np.array([scale, scale, scale**2])[:, None, None]
