"""Sums over the risk sets of Cox's likelihood, in NumPy, for what is needed seldom."""

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.likelihood import Response


class RiskSets:
    """There is one for each event, with Efron's share of those who are tied with it."""

    def __init__(self, response: Response, eta: Floats) -> None:
        self._carried = response[3]
        starts, stops = response[2].astype(np.int64).T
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
        found = (1.0 - self._share) * sums[self._start] + self._share * sums[self._stop]
        if self._carried is not None:
            own, followed = self._carried[:, :, None]
            np.cumsum(own * self._risk * values, axis=0, out=sums[1:])
            found += followed[self._start] * (sums[-1] - sums[self._stop])
        return found

    def means(self, values: Floats) -> Floats:
        """From rows to sets, weighted by hazard."""
        return self._sums(values) / self._totals

    def shared_out(self, values: Floats) -> Floats:
        """From sets to rows: each gets its share of the hazard of every set that it is in."""
        size, scaled = len(self._risk) + 1, values / self._totals
        ends = np.r_[self._stop, self._start]
        parts = np.vstack([self._share * scaled, (1.0 - self._share) * scaled])
        steps = np.column_stack([np.bincount(ends, part, size) for part in parts.T])
        hazards = np.cumsum(steps[:0:-1], axis=0)[::-1]
        if self._carried is not None:
            own, followed = self._carried[:, :, None]
            later = [
                np.bincount(self._stop, one, size) for one in (followed[self._start] * scaled).T
            ]
            hazards = hazards + own * np.cumsum(later, axis=1).T[:-1]
        return self._risk * hazards
