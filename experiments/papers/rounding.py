"""The rule that tells rounding from a slip.

A printed input may lie anywhere within half a unit of its last digit. A printed result may be rounded, or cut off. A
difference is rounding if that can account for it, and a slip if it cannot.
"""

from collections.abc import Callable
from decimal import Decimal
from itertools import product
from typing import NamedTuple

_FLOAT_ERROR = 1e-9


class Span(NamedTuple):
    """A formula's value on the printed inputs, and the least and the most that their rounding allows."""

    value: float
    least: float
    most: float

    @classmethod
    def exactly(cls, value: float) -> "Span":
        return cls(value, value, value)


def span(formula: Callable[..., float], *inputs: str) -> Span:
    """The span of a formula that only rises or only falls with each input.

    Each input has the paper's own digits: "0.60" is good to 0.005, and "92e3" to 500. A zero is exact.
    """
    halves = [last_digit(one) / 2 if float(one) else 0.0 for one in inputs]
    ends = [(float(one) - half, float(one) + half) for one, half in zip(inputs, halves, strict=True)]
    corners = [formula(*corner) for corner in product(*ends)]
    return Span(formula(*map(float, inputs)), min(corners), max(corners))


def last_digit(printed: str) -> float:
    """The size of one unit in a printed number's last digit."""
    return 10.0 ** int(Decimal(printed).as_tuple().exponent)


def rounds_to(printed: str, value: float) -> bool:
    return abs(value - float(printed)) <= last_digit(printed) / 2 * (1 + _FLOAT_ERROR)


def nearest(printed: str, found: Span) -> float:
    """The value in the span that is closest to the printed one."""
    return min(max(float(printed), found.least), found.most)


def rounding_explains(printed: str, found: Span) -> bool:
    """Whether some value in the span gives the printed one, when it is rounded or cut off."""
    value, shown = nearest(printed, found), float(printed)
    is_cut_off = abs(value) > abs(shown) and abs(value - shown) < last_digit(printed) * (1 - _FLOAT_ERROR)
    return is_cut_off or rounds_to(printed, value)
