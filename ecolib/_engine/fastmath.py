"""Elementary functions without library calls, so that loops that use them can be vectorised.

Each reduces its argument to a small interval and sums a Taylor series there. Scalar and vector
code do the same operations in the same order, so they give the same bits.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ecolib._engine.jit import inline

_LOG2_E = math.log2(math.e)
_LN2 = math.log(2)
# ln 2 in two parts; the first has trailing zero bits, so whole multiples of it are exact.
_LN2_HIGH = float.fromhex("0x1.62e42feep-1")
_LN2_LOW = float.fromhex("0x1.a39ef35793c76p-33")
# Adding this rounds a number to an integer, and leaves that integer in the low bits.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_TAN_EIGHTH, _TAN_SIXTEENTH, _TAN_THREE_SIXTEENTHS = (math.tan(k * math.pi / 16) for k in (2, 1, 3))

_EXP_SERIES = tuple(1 / math.factorial(k) for k in range(14))
_SIN_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8))
_COS_SERIES = tuple((-1) ** k / math.factorial(2 * k) for k in range(9))
_ATANH_SERIES = tuple(1 / (2 * k + 1) for k in range(10))
_ATAN_SERIES = tuple((-1) ** k / (2 * k + 1) for k in range(11))


def _estrin(typing_context: Any, x: Any, coefficients: Any) -> Any:
    """A polynomial, unrolled, with fused multiply-adds where the processor has them.

    Estrin's scheme sums the terms in pairs, so that few operations wait on each other. The two
    largest terms are added last, which keeps the rounding error as small as in Horner's rule.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        point, packed = arguments
        function_type = ir.FunctionType(point.type, [point.type] * 3)
        multiply_add = builder.module.declare_intrinsic("llvm.fmuladd", [point.type], function_type)
        constant, linear, *terms = (
            builder.extract_value(packed, k) for k in range(len(coefficients))
        )
        power = point
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            leftover = terms[-1:] if len(terms) % 2 else []
            terms = [
                builder.call(multiply_add, [high, power, low]) for low, high in pairs
            ] + leftover
            power = builder.fmul(power, power)
        tail = builder.call(multiply_add, [terms[0], point, linear])
        return builder.call(multiply_add, [tail, point, constant])

    return types.float64(types.float64, coefficients), generate


_polynomial: Any = intrinsic(_estrin)


@inline
def bits_of(x: float) -> int:
    return np.float64(x).view(np.int64)  # type: ignore[return-value]


@inline
def from_bits(bits: int) -> float:
    return np.int64(bits).view(np.float64)


@inline
def exp(x: float) -> float:
    """e**x for any float."""
    x = -746.0 if x < -746.0 else x  # Written so that NaN passes through.
    x = 710.0 if x > 710.0 else x
    shifted = x * _LOG2_E + _ROUNDER
    doublings = shifted - _ROUNDER
    series = _polynomial((x - doublings * _LN2_HIGH) - doublings * _LN2_LOW, _EXP_SERIES)
    # Two factors, because 2**power alone leaves the range before the result does.
    power = bits_of(shifted) - _ROUNDER_BITS
    half = power >> 1
    return series * from_bits((half + 1023) << 52) * from_bits((power - half + 1023) << 52)


@inline
def log_of_positive(x: float) -> float:
    """ln x, only for finite x of at least 2.3e-308."""
    power = (bits_of(x) - _SQRT_HALF_BITS) >> 52
    mantissa = from_bits(bits_of(x) - (power << 52))
    ratio = (mantissa - 1) / (mantissa + 1)
    doublings = from_bits(power + _ROUNDER_BITS) - _ROUNDER
    return doublings * _LN2 + 2 * ratio * _polynomial(ratio * ratio, _ATANH_SERIES)


@inline
def cos_sin_of_turns(turns: float) -> tuple[float, float]:
    """Cosine and sine of 2π × turns, only for |turns| below 1e14."""
    shifted = 4 * turns + _ROUNDER
    quadrant = bits_of(shifted)
    angle = (4 * turns - (shifted - _ROUNDER)) * (math.pi / 2)
    cos = _polynomial(angle * angle, _COS_SERIES)
    sin = angle * _polynomial(angle * angle, _SIN_SERIES)
    if quadrant & 1:
        cos, sin = -sin, cos
    if quadrant & 2:
        cos, sin = -cos, -sin
    return cos, sin


@inline
def atan2(y: float, x: float) -> float:
    """The angle of the point (x, y), in [-π, π], for any floats."""
    steep = abs(y) > abs(x)
    small, large = (abs(x), abs(y)) if steep else (abs(y), abs(x))
    if large == math.inf:
        small, large = (1.0 if small == math.inf else 0.0 * small), 1.0
    scale = 0.25 if large > 1e300 else (2.0**200 if large < 1e-250 else 1.0)
    small, large = small * scale, (1.0 if large == 0 else large * scale)

    # Rotate by 0, π/8 or π/4, whichever leaves the smallest angle.
    rotation, tangent = 0.0, 0.0
    if small > _TAN_SIXTEENTH * large:
        rotation, tangent = math.pi / 8, _TAN_EIGHTH
    if small > _TAN_THREE_SIXTEENTHS * large:
        rotation, tangent = math.pi / 4, 1.0
    slope = (small - tangent * large) / (large + tangent * small)
    angle = rotation + slope * _polynomial(slope * slope, _ATAN_SERIES)

    angle = math.pi / 2 - angle if steep else angle
    angle = math.pi - angle if bits_of(x) < 0 else angle
    return math.copysign(angle, y)
