"""exp and log in plain arithmetic, so that a loop over points runs on the processor's vectors.

The C library's versions take one number at a time, and would be most of the cost of a solve.
These agree with them to the last place or two, and at zero, infinity and NaN.
"""

import math

import numpy as np

from engine.kernels.compiling import formula

MANY = 4  # points, from which these are quicker than the C library

LOG2 = math.log(2)
LOG2_HEAD, LOG2_TAIL = 0.6931471803691238, 1.9082149292705877e-10  # whole multiples of the head are exact
FRACTION_BITS, BIAS = 52, 1023  # the layout of a float
ROUNDER = 1.5 * 2.0**FRACTION_BITS  # adding it rounds to a whole number, which is then the lowest bits
ROUNDER_BITS = int(np.float64(ROUNDER).view(np.int64))
ROOT_HALF_BITS = int(np.float64(0.5**0.5).view(np.int64))
SMALLEST_NORMAL, LIFT = 2.0**-1022, 54

EXP_SERIES = tuple(1 / math.factorial(n) for n in range(13, 1, -1))
ATANH_SERIES = tuple(2 / n for n in range(21, 1, -2))


@formula
def exp(x: float) -> float:
    """2^k exp(rest), where rest is small enough for Taylor's series."""
    x = -750.0 if x < -750 else 750.0 if x > 750 else x
    rounded = x * (1 / LOG2) + ROUNDER
    rest = x - (rounded - ROUNDER) * LOG2_HEAD - (rounded - ROUNDER) * LOG2_TAIL
    k = _bits(rounded) - ROUNDER_BITS
    value = 1 + (rest + rest * rest * _series(EXP_SERIES, rest))
    return value * _two_to(k >> 1) * _two_to(k - (k >> 1))  # 2^k itself may overflow


@formula
def log(x: float) -> float:
    """k log 2 + log(1 + f), where log(1 + f) = 2 atanh(s) for the small s = f / (2 + f)."""
    tiny = x < SMALLEST_NORMAL
    bits = _bits(x * 2.0**LIFT if tiny else x)
    k = (bits - ROOT_HALF_BITS) >> FRACTION_BITS
    f = _float(bits - (k << FRACTION_BITS)) - 1
    s = f / (2 + f)
    twos = _float(k + ROUNDER_BITS) - (ROUNDER + LIFT if tiny else ROUNDER)
    value = twos * LOG2_HEAD + (f - (s * (f - s * s * _series(ATANH_SERIES, s * s)) - twos * LOG2_TAIL))
    edge = -np.inf if x == 0 else np.nan if x < 0 else x
    return value if (x > 0) & (x < np.inf) else edge


@formula
def _series(coefficients: tuple[float, ...], x: float) -> float:
    """Horner's rule, two terms at a time: a short simulation waits for each product in turn."""
    total, square = coefficients[0] * x + coefficients[1], x * x
    for i in range(2, len(coefficients), 2):
        total = total * square + (coefficients[i] * x + coefficients[i + 1])
    return total


@formula
def _two_to(k: int) -> float:
    return _float((k + BIAS) << FRACTION_BITS)


@formula
def _bits(x: float) -> int:
    return np.float64(x).view(np.int64)  # type: ignore[return-value]


@formula
def _float(bits: int) -> float:
    return np.int64(bits).view(np.float64)
