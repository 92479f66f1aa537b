"""How rows are dealt into cross-validation folds."""

from typing import NamedTuple

import numpy as np

from ssray.base.arrays import Floats, Integers
from ssray.kernels.ridge import training_weights
from ssray.kernels.sample import Sample
from ssray.kernels.streams import substream, uniforms


class Folds(NamedTuple):
    """Fold f holds out rows[edges[f]:edges[f + 1]]. A row may appear more than once."""

    rows: Integers
    edges: Integers
    counts: Floats  # how often each of the sample's rows appears

    def held_out(self) -> list[Integers]:
        return np.split(self.rows, self.edges[1:-1])

    def training(self) -> list[Floats]:
        return [training_weights(self.counts, held) for held in self.held_out()]


def _dealt(rows: Integers, folds: int, n: int) -> Folds:
    edges = np.arange(folds + 1) * rows.size // folds
    return Folds(rows, edges, np.bincount(rows, minlength=n).astype(float))


def shuffled_folds(key: int, n: int, folds: int) -> Folds:
    return _dealt(np.argsort(uniforms(key, n)), min(folds, n), n)


def enlarged_folds(key: int, n: int, folds: int, repeats: int) -> list[Folds]:
    """Draws with replacement, so large that each training fold has n rows."""
    size = round(n * folds / (folds - 1))
    draws = (uniforms(substream(key, repeat), size) for repeat in range(repeats))
    return [_dealt((draw * n).astype(np.int64), min(folds, size), n) for draw in draws]


def even_splits(sample: Sample, key: int, folds: int) -> list[tuple[Integers, Integers]]:
    """The rows to fit and those held out, both in order. Folds share the outcomes evenly."""
    order = np.lexsort(
        (uniforms(key, sample.n), np.zeros(sample.n) if sample.numeric else sample.y)
    )
    fold = np.empty(sample.n, np.int64)
    fold[order] = np.arange(sample.n) % folds
    return [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in np.unique(fold)]
