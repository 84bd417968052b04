"""The rule that tells rounding from a slip.

A printed input may lie anywhere within half a unit of its last digit. A printed result may be rounded, or cut off. A
difference is rounding if that can account for it, and a slip if it cannot.
"""

from collections.abc import Callable
from decimal import Decimal
from itertools import product
from typing import NamedTuple

_FLOAT_ERROR = 1e-9
"""The share by which a bound is moved, so that floating-point error cannot decide a value that lies on it."""


class Span(NamedTuple):
    """A formula's value on the printed inputs, and the least and the most that their rounding allows."""

    value: float
    least: float
    most: float

    @classmethod
    def exactly(cls, value: float) -> "Span":
        """The span of a value whose inputs are taken to be exact."""
        return cls(value, value, value)


def span(formula: Callable[..., float], *inputs: str) -> Span:
    """The span of a formula that only rises or only falls with each input.

    Each input has the paper's own digits: "0.60" is good to 0.005, and "92e3" to 500. A zero is exact.
    """
    at_corners = [formula(*corner) for corner in product(*map(_before_rounding, inputs))]
    return Span(formula(*map(float, inputs)), min(at_corners), max(at_corners))


def _before_rounding(printed: str) -> tuple[float, float]:
    """The least and the most that a printed input may have been."""
    value = float(printed)
    half_unit = last_digit(printed) / 2 if value else 0.0
    return value - half_unit, value + half_unit


def last_digit(printed: str) -> float:
    """The size of one unit in a printed number's last digit."""
    return 10.0 ** int(Decimal(printed).as_tuple().exponent)


def decimals(printed: str) -> int:
    """The number of digits after a printed number's decimal point."""
    return len(printed.partition(".")[2])


def rounds_to(printed: str, value: float) -> bool:
    """Whether the value gives the printed one, when it is rounded to the same digits."""
    return abs(value - float(printed)) <= last_digit(printed) / 2 * (1 + _FLOAT_ERROR)


def nearest(printed: str, computed: Span) -> float:
    """The value in the span that is closest to the printed one."""
    return min(max(float(printed), computed.least), computed.most)


def rounding_explains(printed: str, computed: Span) -> bool:
    """Whether some value in the span gives the printed one, when it is rounded or cut off."""
    value, shown = nearest(printed, computed), float(printed)
    is_cut_off = abs(value) > abs(shown) and abs(value - shown) < last_digit(printed) * (1 - _FLOAT_ERROR)
    return is_cut_off or rounds_to(printed, value)
