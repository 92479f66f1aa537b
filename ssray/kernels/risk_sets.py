"""Sums over the risk sets of Cox's likelihood, in NumPy, for what is needed seldom."""

import numpy as np

from ssray.base.arrays import Floats, Integers


class RiskSets:
    """There is one for each event, with Efron's share of those who are tied with it."""

    def __init__(self, ties: Integers, eta: Floats) -> None:
        starts, stops = ties.astype(np.int64).T
        self.tied, self._risk = stops - starts, np.exp(eta - eta.max())[:, None]
        self._start, self._stop, count = (
            np.repeat(v, self.tied) for v in (starts, stops, self.tied)
        )
        earlier = np.arange(count.size) - np.repeat(self.tied.cumsum() - self.tied, self.tied)
        self._share = (1.0 - earlier / count)[:, None]
        self._totals = np.maximum(self._sums(np.ones((eta.size, 1))), 1e-300)

    def _sums(self, values: Floats) -> Floats:
        sums = np.zeros((len(values) + 1, values.shape[1]))
        np.cumsum(self._risk * values, axis=0, out=sums[1:])
        return (1.0 - self._share) * sums[self._start] + self._share * sums[self._stop]

    def means(self, values: Floats) -> Floats:
        """From rows to sets, weighted by hazard."""
        return self._sums(values) / self._totals

    def shared_out(self, values: Floats) -> Floats:
        """From sets to rows: each gets its share of the hazard of every set that it is in."""
        size, scaled = len(self._risk) + 1, values / self._totals
        ends = np.r_[self._stop, self._start]
        parts = np.vstack([self._share * scaled, (1.0 - self._share) * scaled])
        steps = np.column_stack([np.bincount(ends, part, size) for part in parts.T])
        return self._risk * np.cumsum(steps[:0:-1], axis=0)[::-1]
