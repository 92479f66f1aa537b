"""The basis of a restricted cubic spline."""

import numpy as np

from ssray.base.arrays import Floats
from ssray.kernels.compiler import kernel


@kernel
def curved_terms(x: Floats, knots: Floats) -> Floats:
    """A row for each term after the linear one, scaled as in Harrell's rms."""
    out = np.empty((knots.size - 2, x.size))
    before, last = knots[knots.size - 2], knots[knots.size - 1]
    scale = 1.0 / (last - knots[0]) ** 2
    for k in range(knots.size - 2):
        knot = knots[k]
        near, far = (last - knot) / (last - before), (before - knot) / (last - before)
        for i in range(x.size):
            cubes = max(x[i] - knot, 0.0) ** 3 - near * max(x[i] - before, 0.0) ** 3
            out[k, i] = scale * (cubes + far * max(x[i] - last, 0.0) ** 3)
    return out
