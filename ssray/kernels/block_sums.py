"""Sums of blocks that are drawn at random from a pool."""

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.compiler import kernel
from ssray.kernels.streams import uniform


@kernel
def sum_blocks(key: int, pool: Floats, blocks: int, kept: int, out: Floats) -> None:
    """Each column of `out` gets a sum's first `kept` components and the rest's squared length.

    The pool has a block in each column, and ends with its first columns again. Neighbouring sums
    take neighbouring blocks: each is still a uniform draw, and the loops vectorise.
    """
    count = out.shape[1]
    starts, total = np.empty(blocks, np.uint64), np.empty(count, pool.dtype)
    for block in range(blocks):
        starts[block] = np.uint64(uniform(key, block) * (pool.shape[1] - count))
    for i in range(count):
        out[kept, i] = 0.0
    for j in range(pool.shape[0]):
        for i in range(count):
            total[i] = 0.0
        for block in range(blocks):
            window = pool[j, starts[block] :]
            for i in range(count):
                total[i] += window[i]
        if j < kept:
            for i in range(count):
                out[j, i] = total[i]
        else:
            for i in range(count):
                out[kept, i] += total[i] * total[i]
