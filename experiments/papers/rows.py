"""One printed number, beside what the library makes of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from abm import InputError, Scenario


class Status(StrEnum):
    REPRODUCES = "reproduces"
    MISPRINT = "misprint"
    UNDERSPECIFIED = "underspecified"
    NEEDS_DATA = "needs_data"
    FAILS = "fails"


@dataclass(frozen=True)
class Row:
    number: int
    quantity: str
    unit: str
    printed: str
    """With the paper's own digits."""
    computed: float
    status: Status
    note: str
    expected: float = math.nan
    tolerance: float = math.nan
    data: str = "formula"


def matches(
    number: int, quantity: str, unit: str, printed: str, computed: float, within: float = 0.0, note: str = ""
) -> Row:
    """It must round to the printed value, or lie `within` a wider margin where the paper's inputs are rounded."""
    tolerance = within or _half_digit(printed)
    note = f"{note} {'The tolerance allows for rounded inputs.' * bool(within)}".strip()
    status = Status.REPRODUCES if abs(computed - float(printed)) <= tolerance * (1 + 1e-9) else Status.FAILS
    return Row(number, quantity, unit, printed, computed, status, note, float(printed), tolerance)


def misprint(number: int, quantity: str, unit: str, printed: str, computed: float, right: float, reason: str) -> Row:
    """It must give the `right` value, which was worked out apart from the library."""
    tolerance = _half_digit(printed)
    status = Status.MISPRINT if abs(computed - right) <= tolerance else Status.FAILS
    return Row(number, quantity, unit, printed, computed, status, reason, right, tolerance)


def assumed(number: int, quantity: str, unit: str, printed: str, computed: float, assumption: str) -> Row:
    """The paper leaves out an input, so this is no test."""
    return Row(number, quantity, unit, printed, computed, Status.UNDERSPECIFIED, assumption)


@dataclass(frozen=True)
class Measure:
    """Makes rows that need the paper's hourly data, from other data. They are no test either."""

    scenario: Scenario
    about: str

    def __call__(
        self, number: int, quantity: str, unit: str, printed: str, compute: Callable[[], float], note: str = ""
    ) -> Row:
        try:
            computed = float(compute())
        except InputError as error:
            computed, note = math.nan, f"{note} It has no value on this data. {error}"
        note = " ".join(f"{self.about} {note}".split())
        return Row(number, quantity, unit, printed, computed, Status.NEEDS_DATA, note, data=self.scenario.data)


def decimals(printed: str) -> int:
    return len(printed.partition(".")[2])


def _half_digit(printed: str) -> float:
    return 0.5 * math.pow(10, -decimals(printed))
