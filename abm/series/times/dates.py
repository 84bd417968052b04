"""Reads dates, and tells from a whole column whether the day or the month comes first.

A date such as 01/02/2024, which has only numbers and does not start with a full year, is called ambiguous here.
`_read_ambiguous` settles its order.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from abm.common.arrays import Flags, Floats, Ints
from abm.common.errors import InputError

EARLIEST_YEAR, LATEST_YEAR = 1800, 2200
ErrorAt = Callable[[int, str], InputError]
"""A function that makes the error for a cell, given its position and what is wrong with it."""

_AMBIGUOUS = r"\d\d? \d\d? \d+"
_FORMATS_BY_ORDER = {
    "day_first": ("%d %m %Y", "%d %m %y"),
    "month_first": ("%m %d %Y", "%m %d %y"),
    "year_first": ("%y %m %d",),
}
_CLEAR_FORMATS = ("%Y %m %d", "%Y%m%d", "%d %b %Y", "%d %b %y", "%b %d %Y", "%b %d %y", "%Y %b %d")
_LAST_MONTH = 12
_CLEAR_LEAD_FACTOR, _CLEAR_LEAD_DAYS = 2, 7
"""One order clearly wins if every other spreads the dates over twice as long, and a week more."""


@dataclass(frozen=True)
class DateOrder:
    """What is known beforehand of whether a column's dates are "day_first" or "month_first"."""

    from_user: str | None = None
    from_publisher: str | None = None
    """A spreadsheet may have changed the publisher's order, so this only breaks a tie."""


def read_dates(texts: list[str], known: DateOrder, error_at: ErrorAt, notes: list[str]) -> tuple[Ints, str]:
    """A column's distinct dates as days since 1970, and the order of any ambiguous ones, as in "day first"."""
    dates = pd.Series([_standard_spelling(text) for text in texts], dtype=object)
    is_ambiguous = dates.str.fullmatch(_AMBIGUOUS).to_numpy(dtype=bool)
    days = np.full(len(texts), np.nan)
    days[~is_ambiguous] = _parse(dates[~is_ambiguous], _CLEAR_FORMATS)
    order = ""
    if is_ambiguous.any():
        positions = np.flatnonzero(is_ambiguous)

        def error_at_ambiguous(index: int, problem: str) -> InputError:
            return error_at(positions[index], problem)

        example = texts[positions[0]]
        days[positions], order = _read_ambiguous(dates[is_ambiguous], example, known, error_at_ambiguous, notes)
    if np.isnan(days).any():
        raise error_at(int(np.argmax(np.isnan(days))), "which is not a date in the calendar")
    _refuse_half_swapped(days, is_ambiguous, error_at)
    return days.astype(np.int64), order.replace("_", " ")


def _read_ambiguous(
    dates: "pd.Series[str]", example: str, known: DateOrder, error_at: ErrorAt, notes: list[str]
) -> tuple[Floats, str]:
    """Reads dates like 01/02/2024 as days since 1970, and says whether they are day first or month first."""
    tried = {order: _parse(dates, _FORMATS_BY_ORDER[order]) for order in _orders_to_try(example, known)}
    possible = {order: days for order, days in tried.items() if not np.isnan(days).any()}
    if not possible:
        closest = min(tried, key=lambda order: np.isnan(tried[order]).sum())
        first_part = closest.removesuffix("_first")
        rule = f"`dates: {known.from_user}`" if known.from_user else f"the {first_part} first, as other rows have it"
        raise error_at(int(np.argmax(np.isnan(tried[closest]))), f"which is not a date with {rule}")

    # A series has a row for every day, so the right order is the one that keeps the days together.
    best = min(possible, key=lambda order: np.ptp(possible[order]))
    days = possible[best]
    alternatives = [other for other in possible.values() if not np.array_equal(other, days)]
    is_tied = any(np.ptp(other) < _CLEAR_LEAD_FACTOR * np.ptp(days) + _CLEAR_LEAD_DAYS for other in alternatives)
    if is_tied:
        if known.from_publisher in possible:
            return possible[known.from_publisher], known.from_publisher
        raise error_at(
            0,
            "and no row shows whether the day or the month comes first. "
            "Give `dates: day_first` or `dates: month_first`",
        )
    if alternatives and best not in ("year_first", known.from_publisher):
        notes.append(
            f"Its dates are read {best.replace('_', ' ')}, as its days then follow one another. If not, give `dates`."
        )
    return days, best


def _orders_to_try(example: str, known: DateOrder) -> list[str]:
    """The user's order, or else those in which people write dates with this example's punctuation."""
    if known.from_user:
        return [known.from_user]
    if "." in example:
        return ["day_first"]
    if "-" in example:
        return ["day_first", "month_first", "year_first"]
    return ["day_first", "month_first"]


def _refuse_half_swapped(days: Floats, is_ambiguous: Flags, error_at: ErrorAt) -> None:
    """Refuses a column in which a spreadsheet has rewritten just those dates whose day could be a month."""
    if is_ambiguous.all() or not is_ambiguous.any():
        return
    day_of_month = pd.to_datetime(days, unit="D").day
    if day_of_month[is_ambiguous].min() > _LAST_MONTH >= day_of_month[~is_ambiguous].max():
        raise error_at(
            int(np.argmax(is_ambiguous)),
            "but days up to the 12th are written another way. A spreadsheet has probably swapped their day and month. "
            "Use the file as it was downloaded",
        )


def _standard_spelling(date: str) -> str:
    """A date's parts between single spaces, with a month's name cut short: 1st march, 2024 becomes 1 mar 2024."""
    return " ".join(part[:3] if part.isalpha() else part for part in re.findall(r"\d+|[a-z]{3,}", date))


def _parse(dates: "pd.Series[str]", formats: tuple[str, ...]) -> Floats:
    """Each date as days since 1970, by the first format that fits it, or NaN if none does."""
    days = np.full(len(dates), np.nan)
    for date_format in formats:
        if not np.isnan(days).any():
            break
        parsed = pd.to_datetime(dates, format=date_format, errors="coerce")
        is_plausible = parsed.dt.year.between(EARLIEST_YEAR, LATEST_YEAR)
        parsed_days = np.where(is_plausible, parsed.to_numpy("datetime64[D]").astype(np.int64), np.nan)
        days = np.where(np.isnan(days), parsed_days, days)
    return days
