"""A sample's score at the true coefficients, which nearly decides how good its model will be.

The score is a sum over independent people, so its distribution at any n can be had without rows or
fits: by adding up blocks from a pool. docs/methods.md has the mathematics.
"""

import math
from collections.abc import Sequence

import numpy as np

from ssray.base.arrays import Floats
from ssray.base.stopping import stop_if_unwanted
from ssray.kernels.block_sums import sum_blocks
from ssray.kernels.linalg import gram, project
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream
from ssray.population.population import Population

FEATURES = 4
_MOST_BLOCKS_IN_A_SUM, _FEWEST_IN_THE_POOL, _MOST_IN_THE_POOL = 128, 4096, 400_000
_CHUNK_CELLS = 200_000
_MOST_KURTOSIS = 1.0  # excess, of a whole sample's score


def block_rows(n: int) -> int:
    """So that a sample is 32 to 128 blocks, and nearby sizes share a pool."""
    return max(int(4 ** math.ceil(math.log2(n) / 2)) // _MOST_BLOCKS_IN_A_SUM, 1)


def _root(matrix: Floats, power: float) -> Floats:
    """Of a covariance matrix, without the directions in which nothing varies."""
    values, vectors = np.linalg.eigh(matrix)
    varies = values > 1e-10 * values[-1]
    return (vectors[:, varies] * values[varies] ** power) @ vectors[:, varies].T


def _kurtosis(white: Floats) -> float:
    """Excess, in the direction with the heaviest tails."""
    direction = np.linalg.eigh((white * (white**2).sum(axis=0)) @ white.T)[1][:, -1]
    along = direction @ white
    return float((along**4).mean() / (along**2).mean() ** 2 - 3.0)


def _features(score: Floats, lean: Floats) -> list[Floats]:
    """From whitened means over people, with the components first.

    They are the score along the intercept, that along the true score, the rest's squared length,
    and the correction to the second for the sample's own information.
    """
    return [score[0], score[1], (score[2:] ** 2).sum(axis=0), (score * lean).sum(axis=0)]


class ScoreSpace:
    """A score's components are the nuisance terms, the intercept, and then the predictors.

    A sample's `lean` is its information matrix times the true coefficients, less their mean.
    """

    def __init__(self, population: Population, block: int, rows: int, sums: int, key: int) -> None:
        """At least `rows` people give the covariance. `sums` stand beside each real sample."""
        self._population, self._block, self._sums = population, block, sums
        eta = population.eta_distribution()
        self._centre = eta.mean(eta.values * population.uncertainty(eta.values)) / eta.mean(
            population.uncertainty(eta.values)
        )
        wanted = max(math.ceil(rows / block), _FEWEST_IN_THE_POOL)
        each = min(max(_CHUNK_CELLS // (block * population.predictors.count), 1), wanted)
        parts, information = [], np.zeros((1, 1))
        for number in range(chunks := math.ceil(wanted / each)):
            stop_if_unwanted()
            *sums_by_block, own = self._drawn(substream(key, number), each)
            information = information + own / (chunks * each * block)
            if number * each < _MOST_IN_THE_POOL:
                parts.append(sums_by_block)
        scores, leans = (np.hstack(part) / block for part in zip(*parts, strict=True))
        self._mean_lean = leans.mean(axis=1)
        self._turn = self._whitening(information)
        scores = self._turn @ (scores - scores.mean(axis=1, keepdims=True))
        scores = _root(block * scores @ scores.T / scores.shape[1], -0.5) @ scores
        self._kurtosis = _kurtosis(scores)
        pool = np.vstack([scores, self._turn @ (leans - self._mean_lean[:, None])])
        self._pool = np.hstack([pool, pool[:, :sums]]).astype(np.float32)

    def _drawn(self, key: int, blocks: int) -> tuple[Floats, Floats, Floats]:
        """Each block's score and lean, and the information in them all."""
        population, shape = self._population, (self._block, blocks)
        design = population.predictors.draw(substream(key, 0), blocks * self._block)
        eta = population.truth.eta(design)
        residuals, variances = population.residuals(
            eta, *population.outcomes(substream(key, 1), eta)
        )

        def by_block(terms: Floats) -> Floats:
            own = np.einsum("jib,ib->jb", design.reshape(-1, *shape), terms[0].reshape(shape))
            return np.vstack([terms[1:].reshape(len(terms) - 1, *shape).sum(axis=1), own])

        lower, across = gram(design, variances[0, 0], False), variances[1:, 0] @ design.T
        information = np.block(
            [[variances[1:, 1:].sum(axis=2), across], [across.T, lower + np.tril(lower, -1).T]]
        )
        return by_block(residuals), by_block(variances[0] * (eta - self._centre)), information

    def _whitening(self, information: Floats) -> Floats:
        """To unit variance: the intercept first, then the true score, then the other predictors."""
        nuisance = len(information) - self._population.predictors.count - 1
        whiten, colour = _root(information, -0.5), _root(information, 0.5)
        order = [nuisance, *range(nuisance)]
        leading = np.column_stack([colour[:, order], whiten @ self._mean_lean])
        turn = np.linalg.qr(leading, mode="complete")[0].T @ whiten
        return np.delete(turn, range(1, 1 + nuisance), axis=0)

    def holds_at(self, n: int) -> bool:
        """Not where a few outliers, which most samples lack, decide the pool's covariance."""
        return self._kurtosis * self._block < _MOST_KURTOSIS * n

    def sums(self, sample: Sample) -> Floats:
        """Its score and its lean."""
        eta, found = self._population.truth.eta(sample.design), np.empty((2, self._turn.shape[1]))
        beside = sample.time if sample.unseen is None else sample.unseen
        residuals, variances = self._population.residuals(eta, sample.y, beside)
        nuisance = len(residuals) - 1
        for terms, out in ((residuals, found[0]), (variances[0] * (eta - self._centre), found[1])):
            project(sample.design, terms[0], out[nuisance:])
            if nuisance:
                out[:nuisance] = terms[1:].sum(axis=1)
        return found

    def features(self, n: int, sums: Sequence[Floats]) -> list[Floats]:
        """By sample. They are on the scale of errors in coefficients, so alike at any n."""
        found = np.empty((FEATURES, len(sums)))
        for k, (score, lean) in enumerate(np.divide(sums, n)):  # alike in any batch, too
            found[:, k] = _features(self._turn @ score, self._turn @ (lean - self._mean_lean))
        return list(found)

    def likely_features(self, n: int, keys: Sequence[int]) -> list[Floats]:
        """Each is keys by sums: of samples that were never drawn."""
        blocks = round(n / self._block)
        sums = np.empty((len(keys), len(self._pool), self._sums), np.float32)
        for key, out in zip(keys, sums, strict=True):
            sum_blocks(key, self._pool, blocks, out)
        sums *= math.sqrt(self._block / (n * blocks))
        return [one.astype(float) for one in _features(*np.split(sums.swapaxes(0, 1), 2))]
