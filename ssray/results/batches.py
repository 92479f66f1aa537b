"""Replicates as they are asked for, computed and kept."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ssray.base.arrays import Flags, Floats
from ssray.base.quantity import Quantity

_FLAGS_IN_A_NUMBER = 32


def packed(flags: Flags) -> Floats:
    padded = np.r_[flags, np.zeros(-flags.size % _FLAGS_IN_A_NUMBER, bool)]
    return np.packbits(padded, bitorder="little").view("<u4").astype(float)


def unpacked(numbers: Floats, count: int) -> Flags:
    """A row of flags for each row of numbers."""
    octets = numbers.astype("<u4", order="C").view(np.uint8)
    return np.unpackbits(octets, axis=1, count=count, bitorder="little").astype(bool)


class Request(NamedTuple):
    """The replicates numbered from `start` up to `stop`, at one n."""

    n: int
    start: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.start


@dataclass
class Fits:
    """What one analysis gave. Every array has a row for each replicate."""

    quantities: Sequence[Quantity]
    values: Floats  # of the quantities; NaN for a failed fit
    failure: Floats  # a code, which is 0 for a fit that did not fail
    tuning: Floats
    at_grid_end: Floats
    no_estimate: Floats  # `packed` flags, by predictor: those that separated
    dropped: Floats  # and those that were left out

    @classmethod
    def blank(cls, size: int, quantities: Sequence[Quantity], predictors: int) -> "Fits":
        flags = np.zeros((2, size, packed(np.zeros(predictors, bool)).size))
        values, unknown = np.full((size, len(quantities)), np.nan), np.full((2, size), np.nan)
        return cls(quantities, values, np.zeros(size), *unknown, *flags)

    def blank_like(self, quantities: Sequence[Quantity]) -> "Fits":
        return Fits.blank(self.size, quantities, _FLAGS_IN_A_NUMBER * self.dropped.shape[1])

    def fill(self, rows: Flags, other: "Fits") -> None:
        """With another's replicates, which may have fewer quantities."""
        for quantity in other.quantities:
            self[quantity][rows] = other[quantity]
        for own, theirs in zip(self.arrays[1:], other.arrays[1:], strict=True):
            own[rows] = theirs

    @classmethod
    def joined(cls, parts: Sequence["Fits"]) -> "Fits":
        arrays = zip(*(part.arrays for part in parts), strict=True)
        return cls(parts[0].quantities, *map(np.concatenate, arrays))

    @property
    def arrays(self) -> tuple[Floats, ...]:
        bookkeeping = self.failure, self.tuning, self.at_grid_end, self.no_estimate, self.dropped
        return self.values, *bookkeeping

    @cached_property
    def _places(self) -> dict[Quantity, int]:
        return {quantity: place for place, quantity in enumerate(self.quantities)}

    def __getitem__(self, quantity: Quantity) -> Floats:
        return self.values[:, self._places[quantity]]

    def __contains__(self, quantity: Quantity) -> bool:
        return quantity in self._places

    def of(self, quantities: Sequence[Quantity]) -> Floats:
        """Replicates by these quantities."""
        return self.values.take([self._places[quantity] for quantity in quantities], axis=1)

    @property
    def size(self) -> int:
        return self.failure.size

    @property
    def failed(self) -> Flags:
        return self.failure != 0

    @property
    def separated(self) -> Flags:
        return np.asarray(self.no_estimate.any(axis=1))


class Batch(NamedTuple):
    fits: list[Fits]  # by analysis
    note: str = ""  # a learner's first error

    @classmethod
    def joined(cls, parts: Sequence["Batch"]) -> "Batch":
        by_analysis = zip(*(part.fits for part in parts), strict=True)
        note = next((part.note for part in parts if part.note), "")
        return cls([Fits.joined(fits) for fits in by_analysis], note)
