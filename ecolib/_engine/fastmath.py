"""Elementary functions without library calls, so that loops that use them can be vectorised.

Each reduces its argument to a small interval and sums a polynomial there. Scalar and vector
code do the same operations in the same order, so they give the same bits.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numpy.polynomial import Chebyshev, Polynomial

from ecolib._engine.jit import lowered
from ecolib._engine.snapshot import SUBSTITUTES

_LOG2_E = math.log2(math.e)
_LN2 = math.log(2)
# ln 2 in two parts; the first has trailing zero bits, so whole multiples of it are exact.
_LN2_HIGH = float.fromhex("0x1.62e42feep-1")
_LN2_LOW = float.fromhex("0x1.a39ef35793c76p-33")
# Adding this rounds a number to an integer, and leaves that integer in the low bits.
_ROUNDER = 1.5 * 2.0**52
_ROUNDER_BITS = int(np.float64(_ROUNDER).view(np.int64))
_SQRT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_TAN_EIGHTH = math.tan(math.pi / 8)
_BIAS = 1023  # A float stores its power of 2 with this added.


def _economised(
    taylor: Callable[[int], float], low: float, high: float, terms: int
) -> tuple[float, ...]:
    """A short polynomial that matches a long Taylor series from ``low`` to ``high``.

    Dropping the last terms of a Chebyshev series spreads the error evenly over the interval.
    The two largest terms are kept exactly.
    """
    tail = Polynomial([taylor(k) for k in range(2, 20)])
    short = tail.convert(domain=(low, high), kind=Chebyshev).truncate(terms - 2)
    return taylor(0), taylor(1), *map(float, short.convert(kind=Polynomial).coef.real)


# All but the first are series in the square of the reduced argument.
_EXP_SERIES = _economised(lambda k: 1 / math.factorial(k), -0.347, 0.347, 12)
_SIN_SERIES = _economised(lambda k: (-1) ** k / math.factorial(2 * k + 1), 0, 0.617, 7)
_ATANH_SERIES = _economised(lambda k: 1 / (2 * k + 1), 0, 0.0295, 8)
_ATAN_SERIES = _economised(lambda k: (-1) ** k / (2 * k + 1), 0, 0.1716, 12)
_COS_SERIES = _economised(lambda k: (-1) ** k / math.factorial(2 * k), 0, 0.617, 8)


def _multiply_add(builder: Any, arguments: Sequence[Any]) -> Any:
    double = ir.DoubleType()
    function_type = ir.FunctionType(double, [double] * 3)
    return builder.call(
        builder.module.declare_intrinsic("llvm.fmuladd", [double], function_type), arguments
    )


def _fma(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
    """a × b + c, in one instruction where the processor has it."""
    signature = types.float64(types.float64, types.float64, types.float64)
    return signature, lambda context, builder, _, arguments: _multiply_add(builder, arguments)


def _estrin(typing_context: Any, x: Any, coefficients: Any) -> Any:
    """A polynomial, unrolled, with fused multiply-adds where the processor has them.

    Estrin's scheme sums the terms in pairs, so that few operations wait on each other. The two
    largest terms are added last, which keeps the rounding error as small as in Horner's rule.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        point, packed = arguments
        constant, linear, *terms = (
            builder.extract_value(packed, k) for k in range(len(coefficients))
        )
        power = point
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            leftover = terms[-1:] if len(terms) % 2 else []
            terms = [_multiply_add(builder, [high, power, low]) for low, high in pairs] + leftover
            power = builder.fmul(power, power)
        tail = _multiply_add(builder, [terms[0], point, linear])
        return _multiply_add(builder, [tail, point, constant])

    return types.float64(types.float64, coefficients), generate


def _as_integer(typing_context: Any, x: Any) -> Any:
    return types.int64(types.float64), lambda _, builder, __, x: builder.bitcast(*x, ir.IntType(64))


def _as_float(typing_context: Any, x: Any) -> Any:
    return types.float64(types.int64), lambda _, builder, __, x: builder.bitcast(
        *x, ir.DoubleType()
    )


def _logical_shift(typing_context: Any, bits: Any, places: Any) -> Any:
    return types.int64(types.int64, types.int64), lambda _, builder, __, x: builder.lshr(*x)


def _wrapping_multiply(typing_context: Any, a: Any, b: Any) -> Any:
    return types.int64(types.int64, types.int64), lambda _, builder, __, x: builder.mul(*x)


def _contractible_multiply(typing_context: Any, a: Any, b: Any) -> Any:
    signature = types.float64(types.float64, types.float64)
    return signature, lambda _, builder, __, x: builder.fmul(*x, flags=["contract"])


def _expect_false(typing_context: Any, condition: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bit = ir.IntType(1)
        kind = ir.FunctionType(bit, [bit, bit])
        expect = builder.module.declare_intrinsic("llvm.expect", [bit], kind)
        return builder.call(expect, [*arguments, bit(0)])

    return types.boolean(types.boolean), generate


@lowered(_expect_false)
def rarely(condition: bool) -> bool:
    """The condition itself. A lone replicate then goes on without waiting for the test."""
    return condition


@lowered(_contractible_multiply)
def term(a: float, b: float) -> float:
    """a × b, which a loop's total may take in with one fused multiply-add."""
    return a * b


@lowered(_fma)
def fused(a: float, b: float, c: float) -> float:
    return a * b + c


@lowered(_estrin)
def _polynomial(x: float, coefficients: Sequence[float]) -> float:
    return sum(coefficient * x**power for power, coefficient in enumerate(coefficients))


@lowered(_as_integer)
def bits_of(x: float) -> int:
    return int(np.float64(x).view(np.int64))


@lowered(_as_float)
def from_bits(bits: int) -> float:
    return np.uint64(bits % 2**64).view(np.float64)


@lowered(_logical_shift)
def shifted_right(bits: int, places: int) -> int:
    """Shift in zeros, for which AVX2 has an instruction; it has none for Python's ``>>``."""
    return bits % 2**64 >> places


@lowered(_wrapping_multiply)
def product(a: int, b: int) -> int:
    """All 64 bits of a × b. With numba's ``*``, LLVM may assume that the top one is never set."""
    return a * b


def exp(x: float) -> float:
    """e**x for any float."""
    x = -746.0 if rarely(x < -746.0) else x  # Written so that NaN passes through.
    x = 710.0 if rarely(x > 710.0) else x
    shifted = fused(x, _LOG2_E, _ROUNDER + 2 * _BIAS)
    doublings = shifted - (_ROUNDER + 2 * _BIAS)
    rest = fused(doublings, -_LN2_LOW, fused(doublings, -_LN2_HIGH, x))
    # Two factors, because 2**doublings alone leaves the range before the result does.
    half = shifted_right(bits_of(shifted), 1)
    first, second = from_bits(half << 52), from_bits((bits_of(shifted) - half) << 52)
    # A map's next step waits on this sum, so it is four operations deep where _polynomial is six.
    c, square = _EXP_SERIES, rest * rest
    low = fused(fused(c[3], rest, c[2]), square, rest)
    middle = fused(fused(c[7], rest, c[6]), square, fused(c[5], rest, c[4]))
    high = fused(fused(c[11], rest, c[10]), square, fused(c[9], rest, c[8]))
    fourth = square * square
    return fused(fused(high, fourth, middle), fourth * first, fused(low, first, first)) * second


def log_of_positive(x: float) -> float:
    """ln x, only for finite x of at least 2.3e-308."""
    biased_power = shifted_right(bits_of(x) + ((_BIAS << 52) - _SQRT_HALF_BITS), 52)
    mantissa = from_bits(bits_of(x) - ((biased_power - _BIAS) << 52))
    ratio = (mantissa - 1) / (mantissa + 1)
    doublings = from_bits(biased_power + _ROUNDER_BITS) - (_ROUNDER + _BIAS)
    return fused(doublings, _LN2, 2 * ratio * _polynomial(ratio * ratio, _ATANH_SERIES))


def log(x: float) -> float:
    """ln x for any float."""
    tiny = x < 1e-300
    result = log_of_positive(x * 2.0**100 if tiny else x * 1.0) - (100 * _LN2 if tiny else 0.0)
    special = math.inf if x > 0 else -math.inf if x == 0 else math.nan
    return result if (x > 0) & (x < math.inf) else special


def _log_to_base(x: float, base: float = math.e) -> float:
    return log(x) if base == math.e else log(x) / log(base)


def cos_sin_of_turns(turns: float) -> tuple[float, float]:
    """Cosine and sine of 2π × turns, only for |turns| below 1e14."""
    shifted = fused(4.0, turns, _ROUNDER)
    quadrant = bits_of(shifted)
    angle = fused(4.0, turns, _ROUNDER - shifted) * (math.pi / 2)
    cos = _polynomial(angle * angle, _COS_SERIES)
    sin = angle * _polynomial(angle * angle, _SIN_SERIES)
    cos, sin = (sin, cos) if quadrant & 1 else (cos, sin)
    return _negated_in_half_turns(cos, quadrant + 1), _negated_in_half_turns(sin, quadrant)


def _negated_in_half_turns(value: float, quadrant: int) -> float:
    return from_bits(bits_of(value) ^ (quadrant & 2) << 62)


def atan2(y: float, x: float) -> float:
    """The angle of the point (x, y), in [-π, π], for any floats."""
    y, x = float(y), float(x)
    steep = abs(y) > abs(x)
    low, high = (abs(x), abs(y)) if steep else (abs(y), abs(x))
    if low == high:  # Two zeros or two infinities have no quotient.
        low, high = 0.0 if x == 0 else 1.0, 1.0
    scale = 0.5 if high > 1e300 else 1.0  # So that their sum cannot overflow.
    low, high, rotation = scale * low, scale * high, 0.0
    if low > _TAN_EIGHTH * high:
        low, high, rotation = low - high, low + high, math.pi / 4
    slope = low / high
    angle = fused(slope, _polynomial(slope * slope, _ATAN_SERIES), rotation)
    angle = math.pi / 2 - angle if steep else angle
    angle = math.pi - angle if bits_of(x) < 0 else angle
    return math.copysign(angle, y)


# A rule is written with NumPy's or math's functions, and compiled with these.
SUBSTITUTES.update({np.exp: exp, np.log: log, np.arctan2: atan2})
SUBSTITUTES.update({math.exp: exp, math.log: _log_to_base, math.atan2: atan2})
