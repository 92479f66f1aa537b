"""Replicates as they are asked for, computed and kept."""

from typing import NamedTuple

import numpy as np

from ssray.base.arrays import Flags, Floats

BOOKKEEPING = ("failure", "tuning", "at_grid_end")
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


class Batch(NamedTuple):
    # Replicates by methods by: BOOKKEEPING, the columns asked for, then `packed` flags that say
    # which predictors separated, and as many that say which were left out.
    values: Floats
    note: str = ""  # a learner's first error
