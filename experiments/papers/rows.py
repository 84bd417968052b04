"""A row of the table: one number that a paper prints, beside the library's value and a verdict.

`matches`, `misprint`, `assumed` and `Measure` each make one kind of row. Their first four arguments are a `Row`'s.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from abm import InputError, Scenario
from experiments.papers.rounding import Span, decimals, last_digit, nearest, rounding_explains, rounds_to
from experiments.papers.slips import Slip

SMALL_NUMBER = 100
"""Beside a printed number that is smaller than this, ours is shown with one more digit."""


class Status(StrEnum):
    """The verdict on a printed number."""

    REPRODUCES = "reproduces"
    """The library gives the printed value, or differs from it only by rounding."""
    MISPRINT = "misprint"
    """The paper's own inputs give another value."""
    UNDERSPECIFIED = "underspecified"
    """The paper leaves out an input, so the row is no test."""
    NEEDS_DATA = "needs_data"
    """The number needs the paper's hourly data and is measured on other data, so the row is no test."""
    FAILS = "fails"
    """The library misses the value that is expected of it, which is a fault in gridentry."""


@dataclass(frozen=True)
class Row:
    """One number that a paper prints, beside the library's value."""

    number: int
    """The row's number within its paper: 13 in EPRG 2036 has the id 2036-013."""
    quantity: str
    unit: str
    printed: str
    """The printed value, with the paper's own digits."""
    computed: float
    status: Status
    note: str
    expected: float = math.nan
    """The value that the library must give, within `tolerance`. It is NaN in a row that is no test."""
    tolerance: float = math.nan
    data: str = "formula"
    """The kind of series on which the row was measured, or "formula" if it needs none."""
    is_rounding: bool = False
    """Whether the library's value differs from the printed one, but by no more than rounding can account for."""
    slip: str = ""
    """The slip from which a misprint follows."""


class Mistake(NamedTuple):
    """The likely cause of a misprint."""

    description: str
    """The subject of a sentence that goes on "gives 0.27", such as "Counting storage twice"."""
    gives: float


def paper_of(row_id: str) -> str:
    """The EPRG number with which a row's id starts."""
    return row_id.partition("-")[0]


def matches(number: int, quantity: str, unit: str, printed: str, computed: float | Span, note: str = "") -> Row:
    """A row that must give the printed value, or differ from it only by rounding."""
    if not isinstance(computed, Span):
        computed = Span.exactly(computed)
    value, least, most = computed
    status = Status.REPRODUCES if rounding_explains(printed, computed) else Status.FAILS
    tolerance = last_digit(printed) / 2
    is_rounding = status == Status.REPRODUCES and not rounds_to(printed, value)
    if is_rounding:
        # The tolerance widens by as much as the inputs' rounding can move the value towards the printed one.
        tolerance += value - least if value > float(printed) else most - value
        if rounds_to(printed, nearest(printed, computed)):
            note = f"The difference is rounding: {_inputs_allow(printed, computed)}. {note}"
        else:
            tolerance += last_digit(printed) / 2
            note = f"The difference is rounding: the last digit is cut off. {note}"
    return Row(
        number, quantity, unit, printed, value, status, note.strip(), float(printed), tolerance, is_rounding=is_rounding
    )


def misprint(
    number: int,
    quantity: str,
    unit: str,
    printed: str,
    computed: Span,
    right: float,
    slip: Slip,
    note: str = "",
    *,
    cause: Mistake | None = None,
    is_upper_bound: bool = False,
) -> Row:
    """A row that must give the `right` value, which was worked out apart from the library.

    The row also fails if rounding would explain the printed value, or if the `cause` does not give that value.
    `is_upper_bound` is for a text that says only "less than" the printed value.
    """
    tolerance = last_digit(printed) / 2
    is_right = abs(computed.value - right) <= tolerance
    if is_upper_bound:
        contradicts_paper = computed.least >= float(printed)
        cause_fits = cause is None or cause.gives < float(printed)
        digits = decimals(printed) + 1
    else:
        contradicts_paper = not rounding_explains(printed, computed)
        cause_fits = cause is None or rounds_to(printed, cause.gives)
        digits = decimals(printed)
    status = Status.MISPRINT if is_right and contradicts_paper and cause_fits else Status.FAILS
    origin = f"{cause.description} gives {cause.gives:,.{digits}f}." if cause else "We do not know the cause."
    note = _single_spaced(f"It is not rounding: {_inputs_allow(printed, computed)}. {note} {origin}")
    return Row(number, quantity, unit, printed, computed.value, status, note, right, tolerance, slip=slip.value)


def assumed(number: int, quantity: str, unit: str, printed: str, computed: float, assumption: str) -> Row:
    """A row for which the paper leaves out an input. The `assumption` says what we take in its place."""
    return Row(number, quantity, unit, printed, computed, Status.UNDERSPECIFIED, assumption)


@dataclass(frozen=True)
class Measure:
    """Makes the rows that need a paper's hourly data, by measuring them on a scenario that stands in for it."""

    scenario: Scenario
    common_note: str
    """The start of every row's note."""

    def __call__(
        self, number: int, quantity: str, unit: str, printed: str, compute: Callable[[], float], note: str = ""
    ) -> Row:
        """A row with the value that `compute` gives. If it has none on this data, the note says why."""
        try:
            computed = float(compute())
        except InputError as error:
            computed, note = math.nan, f"{note} It has no value on this data. {error}"
        note = _single_spaced(f"{self.common_note} {note}")
        return Row(number, quantity, unit, printed, computed, Status.NEEDS_DATA, note, data=self.scenario.data)


def _inputs_allow(printed: str, computed: Span) -> str:
    """The clause that states a span."""
    digits = decimals(printed)
    if abs(float(printed)) < SMALL_NUMBER:
        digits += 1
    return f"the paper's inputs allow {computed.least:,.{digits}f} to {computed.most:,.{digits}f}"


def _single_spaced(text: str) -> str:
    """The text without the extra spaces that an empty part leaves."""
    return " ".join(text.split())
