"""BLAS's product of a matrix with its own transpose, which Numba's dot would do twice over."""

from typing import Any

import numpy as np
from llvmlite.binding import add_symbol
from numba import types
from numba.extending import get_cython_function_address

from ssray.base.arrays import Floats
from ssray.kernels.compiler import scalar


def _routine(name: str) -> Any:
    add_symbol(f"ssray_{name}", get_cython_function_address("scipy.linalg.cython_blas", name))
    return types.ExternalFunction(f"ssray_{name}", types.void(*[types.uintp] * 10))


_ssyrk, _dsyrk = _routine("ssyrk"), _routine("dsyrk")
_UPPER, _TRANSPOSED = ord("U"), ord("T")  # as Fortran sees it, by columns


@scalar
def add_outer(block: Floats, used: int, out: Floats, one: Floats, settings: Any) -> None:
    """Add block[:, :used] times its transpose to the lower triangle of `out`.

    `one` holds a 1 of their type, and `settings` is room for five 32-bit integers. The caller
    must hold on to both, since only their addresses are passed.
    """
    settings[0], settings[1] = _UPPER, _TRANSPOSED
    settings[2], settings[3], settings[4] = block.shape[0], used, block.shape[1]
    at, unit = settings.ctypes.data, one.ctypes.data
    kind, size, count, stride = (
        at + np.uintp(4),
        at + np.uintp(8),
        at + np.uintp(12),
        at + np.uintp(16),
    )
    if block.itemsize == 4:
        _ssyrk(at, kind, size, count, unit, block.ctypes.data, stride, unit, out.ctypes.data, size)
    else:
        _dsyrk(at, kind, size, count, unit, block.ctypes.data, stride, unit, out.ctypes.data, size)
