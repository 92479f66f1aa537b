"""exp, log and sine without branches or library calls, so that loops over them vectorise.

Each is a truncated series, good to about 1e-13.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from ssray.kernels.compiler import scalar

_LN2 = math.log(2.0)
_EXP = tuple(1.0 / math.factorial(k) for k in range(11, -1, -1))
_ATANH = tuple(2.0 / k for k in range(17, 0, -2))
_SIN = tuple((-1.0) ** k / math.factorial(2 * k + 1) for k in range(8, -1, -1))
_COS = tuple((-1.0) ** k / math.factorial(2 * k) for k in range(9, -1, -1))
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))


def _reinterpret(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.bitcast(arguments[0], context.get_value_type(signature.return_type))


def _from_bits(typing_context: Any, bits: Any) -> Any:
    return types.float64(bits), _reinterpret


def _to_bits(typing_context: Any, value: Any) -> Any:
    return types.int64(value), _reinterpret


from_bits: Any = intrinsic(_from_bits)
to_bits: Any = intrinsic(_to_bits)


@scalar
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total


@scalar
def exp(x: float) -> float:
    x = min(max(x, -700.0), 700.0)
    twos = np.floor(x * (1.0 / _LN2) + 0.5)
    power = from_bits((np.int64(np.int32(twos)) + 1023) << 52)
    return _polynomial(_EXP, x - twos * _LN2) * power


@scalar
def log(x: float) -> float:
    """For positive, finite x."""
    bits = to_bits(x)
    twos = (bits - _SQRT_HALF_BITS) >> 52
    mantissa = from_bits(bits - (twos << 52))
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return ratio * _polynomial(_ATANH, ratio * ratio) + np.float64(np.int32(twos)) * _LN2


@scalar
def expit(x: float) -> float:
    return 1.0 / (1.0 + exp(-x))


@scalar
def sine_cosine(angle: float) -> tuple[float, float]:
    """For an angle within a quarter turn of zero."""
    square = angle * angle
    return angle * _polynomial(_SIN, square), _polynomial(_COS, square)
