"""Chooses which of a table's columns hold its times."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from abm.common.arrays import Floats
from abm.common.errors import InputError
from abm.series.source import Source, zone_named
from abm.series.tables.cells import CellKind, matching
from abm.series.tables.publishers import DATE_PARTS, Convention
from abm.series.tables.table import Table
from abm.series.times import time_zones
from abm.series.times.minutes import HOUR
from abm.series.times.time_columns import TimeColumnReader, TimeColumns
from abm.series.times.timestamps import are_compact_dates, timestamps_from_numbers

_TIME_NAME = re.compile(r"time|date|stamp|zeit|datum|fecha|heure|snapshot|__index", re.IGNORECASE)
_PUBLICATION_NAME = re.compile(
    r"publish|creat|updat|issued|modified|lastchanged|receiv|download|(?<![a-z])run(?![a-z])", re.IGNORECASE
)
"""The name of a column that says when a row was published, and not what time it is for."""
_NOT_MIDNIGHT = r"[1-9]0?:\d\d|:[1-5]|:0[1-9]"
_MOST_CANDIDATES = 5
_COLUMNS_SEARCHED_FOR_NUMBERS = 5
_ROWS_SEARCHED_FOR_TIME_OF_DAY, _ROWS_SEARCHED_FOR_STEPS = 50, 200
_FURTHEST_ZONES_MINUTES = 15 * HOUR
_NEARLY_ALL = 0.9
_USUAL_STEPS_MINUTES = (5, 10, 15, 20, 30, 60)
_LEAST_SORTED_STEPS = 20
_SHORTEST_STEP_DAYS, _LONGEST_STEP_DAYS, _STEP_TOLERANCE_DAYS = 1e-4, 0.042, 0.011
"""Excel counts in days. These are about nine seconds, an hour, and a quarter of an hour."""


def find_time_columns(
    table: Table, source: Source, convention: Convention, zone: str | None, notes: list[str]
) -> TimeColumns | None:
    """Reads the times from the columns that the user names, or the publisher uses, or that look likeliest.

    The result is None if the rows have no times. `zone` is the time zone that the user gave.
    """
    reader = TimeColumnReader(table, source, convention, zone, notes)
    given = [table.find_column(name) for name in source.time_column or ()]
    if len(given) > 2:
        raise InputError("`time_column` takes one column, or a date's and then a time's.")
    date_parts = [column for column in map(table.column_named, DATE_PARTS) if column is not None]
    has_date_parts = len(date_parts) == len(DATE_PARTS)
    if given:
        times = reader.from_column(*given)
    elif convention.time_column is not None:
        times = reader.from_column(convention.time_column, convention.period_column)
    elif candidates := _candidate_columns(table, has_date_parts):
        times = _read_best(reader, candidates)
    elif has_date_parts:
        times = reader.from_year_month_and_day(date_parts)
    else:
        _refuse_unreadable_times(table)
        return None
    return reader.with_stated_zone(reader.with_closing_midnights(times))


def _candidate_columns(table: Table, has_date_parts: bool) -> list[int]:
    """The columns that could hold the times, starting with those that have a time of day.

    Times of publication are a last resort, and give way to columns of the year, the month and the day.
    """

    def is_publication(column: int) -> bool:
        return bool(_PUBLICATION_NAME.search(table.header[column]))

    def has_time_of_day(column: int) -> bool:
        return bool(matching(table.cells(column)[:_ROWS_SEARCHED_FOR_TIME_OF_DAY], _NOT_MIDNIGHT).any())

    as_text = table.columns_of_kind(CellKind.DATE)
    likely = sorted((column for column in as_text if not is_publication(column)), key=has_time_of_day, reverse=True)
    if likely and has_time_of_day(likely[0]):
        return likely
    searched = range(min(len(table.header), _COLUMNS_SEARCHED_FOR_NUMBERS))
    as_numbers = [column for column in searched if _holds_times_as_numbers(table, column)]
    likely += [column for column in as_numbers if not is_publication(column)]
    if likely or has_date_parts:
        return likely
    return as_text or as_numbers


def _holds_times_as_numbers(table: Table, column: int) -> bool:
    """Whether a column's numbers are times. Demand in MW can look like Excel's dates, so their size is not enough."""
    if table.kinds[column] is not CellKind.NUMBER:
        return False
    try:
        values = table.numbers(column)
    except InputError:
        return False
    has_time_name = bool(_TIME_NAME.search(table.header[column]))
    if are_compact_dates(values):
        return has_time_name
    stamps = timestamps_from_numbers(values)
    if stamps is None:
        return False
    steps = np.diff(np.unique(stamps.minutes))
    has_usual_steps = len(steps) > _LEAST_SORTED_STEPS and np.mean(np.isin(steps, _USUAL_STEPS_MINUTES)) > _NEARLY_ALL
    return bool(has_time_name or has_usual_steps or _are_steady_excel_dates(values))


def _are_steady_excel_dates(days: Floats) -> bool:
    """Whether the first numbers move on evenly, by an hour or less, with at most one gap."""
    steps = np.abs(np.diff(days[:_ROWS_SEARCHED_FOR_STEPS]))
    if len(steps) < 2:
        return False
    is_short = (steps > _SHORTEST_STEP_DAYS) & (steps < _LONGEST_STEP_DAYS)
    return bool(np.mean(is_short) > _NEARLY_ALL and np.ptp(np.sort(steps)[:-1]) < _STEP_TOLERANCE_DAYS)


def _read_best(reader: TimeColumnReader, candidates: list[int]) -> TimeColumns:
    """Reads each candidate, and keeps the times and the notes of the best. Only the first has to be readable."""
    readers = {column: replace(reader, notes=[]) for column in candidates}
    first, *others = candidates[:_MOST_CANDIDATES]
    options = [readers[first].from_column(first)]
    for column in others:
        with suppress(InputError):
            options.append(readers[column].from_column(column))
    best = _choose(reader.table, options, reader.zone, reader.notes) if len(options) > 1 else options[0]
    reader.notes.extend(readers[best.columns[0]].notes)
    return best


def _choose(table: Table, options: list[TimeColumns], zone: str | None, notes: list[str]) -> TimeColumns:
    """Chooses among the same times, a start and an end, or times in two zones. Otherwise the user must choose."""
    counts = [len(np.unique(option.stamps.minutes)) for option in options]
    # A column that seldom changes, like the day of a download, does not hold the rows' times.
    options = [option for option, count in zip(options, counts, strict=True) if 2 * count > max(counts)]
    best, *others = _in_order_of_preference(table, options, zone)
    for other in others:
        difference = other.stamps.less_offsets - best.stamps.less_offsets
        zones = _own_zone(table, best), _own_zone(table, other)
        is_one_zone = zones[0] == zones[1]
        if not difference.any():
            best = replace(best, marks=best.marks or other.marks)
        elif is_one_zone and (starts := _starts_of_pair(best, other, difference)):
            best = best if best.marks else starts
        elif is_one_zone or np.abs(difference).max() > _FURTHEST_ZONES_MINUTES:
            names = ", ".join(_name(table, option) for option in options)
            raise InputError(f"{table.name} has several columns of times: {names}. Choose one with `time_column`.")
        elif None in zones:
            notes.append(
                f"Its times are taken from {_name(table, best)}, not {_name(table, other)}. "
                "To choose, give `time_column`."
            )
    return best


def _in_order_of_preference(table: Table, options: list[TimeColumns], zone: str | None) -> list[TimeColumns]:
    """Sorts times in UTC first, and starts before ends. Local times come last only if the user's zone is UTC."""
    wants_local = not zone or time_zones.offsets_at(options[0].stamps.minutes, zone_named(zone)).any()
    rank_by_zone = {"UTC": 0, "local": 1, None: 2} if wants_local else {"UTC": 0, None: 1, "local": 2}
    rank_of_named_zone = 1
    return sorted(
        options,
        key=lambda option: (rank_by_zone.get(_own_zone(table, option), rank_of_named_zone), option.marks == "end"),
    )


def _starts_of_pair(best: TimeColumns, other: TimeColumns, difference: Floats) -> TimeColumns | None:
    """The earlier of two sets of times, if they are the starts and the ends of the same intervals."""
    times = best.stamps.less_offsets
    # The added time gives a step even to a table of one row.
    step = HOUR if best.marks or other.marks else np.median(np.diff(np.unique(np.r_[times, times.max() + HOUR])))
    earlier, later = (other, best) if np.median(difference) < 0 else (best, other)
    looks_like_pair = earlier.marks == "start" or later.marks == "end" or earlier.columns < later.columns
    is_step_apart = np.mean((difference != 0) & (np.abs(difference) <= step)) > _NEARLY_ALL
    return earlier if looks_like_pair and is_step_apart else None


def _name(table: Table, times: TimeColumns) -> str:
    return " with ".join(table.header[column] for column in times.columns)


def _own_zone(table: Table, times: TimeColumns) -> str | None:
    """The zone that these columns state, which may be just "local". Times with offsets count as "UTC"."""
    if not times.stamps.lacks_offsets:
        return "UTC"
    name = _name(table, times)
    return time_zones.zone_in_name(name) or ("local" if "local" in name.lower() else None)


def _refuse_unreadable_times(table: Table) -> None:
    """Refuses a table that seems to have times, as to read it as undated would hide that they were ignored."""
    for column, (name, kind) in enumerate(zip(table.header, table.kinds, strict=True)):
        if kind is CellKind.TIME_OF_DAY or (kind is CellKind.TEXT and _TIME_NAME.search(name)):
            raise table.error_at(
                0, f'{name} is "{table.cell(column, 0)}", which is not a date and time. Write it like 2024-01-31 13:00.'
            )
