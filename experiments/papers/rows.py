"""One printed number, beside what the library makes of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from abm import InputError, Scenario
from experiments.papers.rounding import Span, last_digit, nearest, rounding_explains, rounds_to
from experiments.papers.slips import Slip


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
    is_rounding: bool = False
    """Whether it differs from the printed value, but by no more than rounding can account for."""
    slip: str = ""


def matches(number: int, quantity: str, unit: str, printed: str, computed: float | Span, note: str = "") -> Row:
    """A row that must give the printed value, or differ from it only by rounding."""
    found = computed if isinstance(computed, Span) else Span.exactly(computed)
    status = Status.REPRODUCES if rounding_explains(printed, found) else Status.FAILS
    tolerance = last_digit(printed) / 2
    is_rounding = status == Status.REPRODUCES and not rounds_to(printed, found.value)
    if is_rounding:
        tolerance += found.value - found.least if found.value > float(printed) else found.most - found.value
        if rounds_to(printed, nearest(printed, found)):
            note = f"The difference is rounding: {_allowed(printed, found)}. {note}"
        else:
            tolerance += last_digit(printed) / 2
            note = f"The difference is rounding: the last digit is cut off. {note}"
    about = number, quantity, unit, printed, found.value, status, note.strip()
    return Row(*about, float(printed), tolerance, is_rounding=is_rounding)


def misprint(
    number: int,
    quantity: str,
    unit: str,
    printed: str,
    found: Span,
    right: float,
    slip: Slip,
    note: str = "",
    *,
    cause: tuple[str, float] | None = None,
    is_upper_bound: bool = False,
) -> Row:
    """A row that must give the `right` value, which was worked out apart from the library.

    `cause` is a likely mistake, and the value that it gives. The row fails if that is not the printed value, or if
    rounding would do as an explanation. `is_upper_bound` is for a text that says only "less than" the printed value.
    """
    bound, tolerance = float(printed), last_digit(printed) / 2
    is_sound = abs(found.value - right) <= tolerance
    is_sound &= found.least >= bound if is_upper_bound else not rounding_explains(printed, found)
    origin = "We do not know the cause."
    if cause:
        mistake, gives = cause
        is_sound &= gives < bound if is_upper_bound else rounds_to(printed, gives)
        origin = f"{mistake} gives {gives:,.{decimals(printed) + is_upper_bound}f}."
    note = " ".join(f"It is not rounding: {_allowed(printed, found)}. {note} {origin}".split())
    status = Status.MISPRINT if is_sound else Status.FAILS
    return Row(number, quantity, unit, printed, found.value, status, note, right, tolerance, slip=slip.value)


def _allowed(printed: str, found: Span) -> str:
    digits = decimals(printed) + (abs(float(printed)) < 100)
    return f"the paper's inputs allow {found.least:,.{digits}f} to {found.most:,.{digits}f}"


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
