"""Counter-based random numbers: draw i of a stream is a hash of (key, i).

The hash is SplitMix64 (Steele, Lea and Flood 2014). No draw waits for the one before it, so the
loops vectorise, and a replicate depends on nothing but its key.
"""

import math
from typing import Any

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.compiler import kernel, scalar
from ssray.kernels.elementary import from_bits, log, sine_cosine

_STRIDE = np.uint64(0x9E3779B97F4A7C15)
_ONE = np.uint64(0x3FF0000000000000)


@scalar
def _bits(key: int, index: int) -> Any:
    z = np.uint64(key) + np.uint64(index + 1) * _STRIDE
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@scalar
def uniform(key: int, index: int) -> float:
    """Strictly between 0 and 1."""
    return from_bits(_ONE | (_bits(key, index) >> np.uint64(12)) | np.uint64(1)) - 1.0


@kernel
def substream(key: int, label: int) -> int:
    """The key of an independent stream."""
    child: Any = np.int64(_bits(_bits(key, -2), label) >> np.uint64(1))
    return child


@kernel
def uniforms(key: int, count: int) -> Floats:
    out = np.empty(count)
    for i in range(count):
        out[i] = uniform(key, i)
    return out


@scalar
def _normal_pair(key: int, index: int) -> tuple[float, float]:
    """Box-Muller: 40 bits set the radius, 23 the angle and one the half of the circle."""
    bits = _bits(key, index)
    share = from_bits(_ONE | (bits >> np.uint64(24) << np.uint64(12)) | np.uint64(2048)) - 1.0
    turn = from_bits(_ONE | (bits << np.uint64(41) >> np.uint64(12)) | np.uint64(1 << 28)) - 1.5
    radius = math.sqrt(-2.0 * log(share))
    radius = -radius if bits & np.uint64(1 << 23) else radius
    sine, cosine = sine_cosine(math.pi * turn)
    return radius * cosine, radius * sine


@kernel
def fill_normal(key: int, out: Floats) -> None:
    half = out.size // 2
    first, second = out[:half], out[half : 2 * half]
    for i in range(half):
        first[i], second[i] = _normal_pair(key, i)
    if out.size % 2:
        out[out.size - 1] = _normal_pair(key, half)[0]


@kernel
def fill_counts(key: int, counts: Floats) -> None:
    """How often each row appears in a bootstrap sample."""
    n = counts.size
    rows = np.empty(n, np.uint32)
    for i in range(n):
        rows[i] = np.int32(uniform(key, i) * n)
        counts[i] = 0.0
    for i in range(n):
        counts[rows[i]] += 1.0
