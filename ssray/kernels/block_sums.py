"""Sums of blocks that are drawn at random from a pool."""

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.compiler import kernel
from ssray.kernels.streams import uniform


@kernel
def sum_blocks(key: int, pool: Floats, blocks: int, sums: Floats) -> None:
    """Each column of `sums` gets the sum of so many columns of the pool.

    The pool ends with its first columns again. Neighbouring sums take neighbouring blocks: each is
    still a uniform draw, and the loops vectorise.
    """
    components, count = sums.shape
    for j in range(components):
        for i in range(count):
            sums[j, i] = 0.0
    for block in range(blocks):
        start = np.uint64(uniform(key, block) * (pool.shape[1] - count))
        for j in range(components):
            for i in range(np.uint64(count)):
                sums[j, i] += pool[j, start + i]
