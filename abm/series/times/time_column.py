"""Chooses the column that holds a table's times."""

import re
from dataclasses import dataclass, replace

import numpy as np

from abm.common.arrays import Floats
from abm.common.errors import InputError
from abm.series.source import zone_named
from abm.series.tables.cells import Kind
from abm.series.tables.numbers import matching
from abm.series.tables.table import Table
from abm.series.times import dates as stamps
from abm.series.times import time_zones as zones
from abm.series.times.numbered_periods import Numbering

_FURTHEST_ZONE_MINUTES = 15 * 60
_TIME_NAME = re.compile(r"time|date|stamp|zeit|datum|fecha|heure|snapshot|__index", re.IGNORECASE)
_NOT_THE_TIME = re.compile(
    r"publish|creat|updat|issued|modified|lastchanged|receiv|download|(?<![a-z])run(?![a-z])", re.IGNORECASE
)
END_NAME = re.compile(
    r"(?<![a-z])end|ending|end$|(?-i:End(?![a-z]))|^he$|\(he\)|(?<![a-z])(to|until|bis|fin)$|(?-i:To$)", re.IGNORECASE
)


@dataclass(frozen=True, eq=False)
class Timing:
    columns: list[int]
    stamps: stamps.Stamps
    marks: str | None = None
    """Whether they mark the start or the end of each interval, if the file shows it."""
    step_minutes: int | None = None
    zone: str | None = None
    """As the header has it."""
    numbering: Numbering | None = None


def date_columns(table: Table, has_parts: bool) -> list[int]:
    """Those that could be the time, those with a time of day first. `has_parts` is for a year, a month and a day."""

    def is_wanted(at: int) -> bool:
        return not _NOT_THE_TIME.search(table.header[at])

    def has_clock(at: int) -> bool:
        return bool(matching(table.cells(at)[:50], r"[1-9]0?:\d\d|:[1-5]|:0[1-9]").any())

    dated = [at for at, kind in enumerate(table.kinds) if kind is Kind.DATE]
    wanted = sorted(filter(is_wanted, dated), key=has_clock, reverse=True)
    if wanted and has_clock(wanted[0]):
        return wanted
    numeric = [at for at in range(min(len(table.header), 5)) if _is_numeric_time(table, at)]
    return [*wanted, *filter(is_wanted, numeric)] or ([] if has_parts else dated or numeric)


def choose(table: Table, options: list[Timing], zone: str | None, notes: list[str]) -> Timing:
    """They may be the same times, a start and an end, or in two zones. If they differ otherwise, the user must say."""
    counts = [len(np.unique(one.stamps.minutes)) for one in options]
    # One that seldom changes, like the day of a download, is no rival.
    options = [one for one, count in zip(options, counts, strict=True) if 2 * count > max(counts)]

    def name(one: Timing) -> str:
        return " with ".join(table.header[at] for at in one.columns)

    def own_zone(one: Timing) -> str | None:
        if not np.isnan(one.stamps.offset).all():
            return "UTC"
        return zones.named_in(name(one)) or ("local" if "local" in name(one).lower() else None)

    wants_local = not zone or bool(zones.offsets_at(options[0].stamps.minutes, zone_named(zone)).any())
    order = ("UTC", "local", None) if wants_local else ("UTC", None, "local")
    best, *rivals = sorted(
        options, key=lambda one: (order.index(own_zone(one)) if own_zone(one) in order else 1, one.marks == "end")
    )
    for rival in rivals:
        ours, theirs = (one.stamps.minutes - np.nan_to_num(one.stamps.offset) for one in (best, rival))
        gap, is_one_zone = theirs - ours, own_zone(best) == own_zone(rival)
        step = 60 if rival.marks or best.marks else np.median(np.diff(np.unique(np.r_[ours, ours.max() + 60])))
        first, second = (rival, best) if np.median(gap) < 0 else (best, rival)
        is_span = first.marks == "start" or second.marks == "end" or first.columns < second.columns
        if not gap.any():
            best = replace(best, marks=best.marks or rival.marks)
        elif is_one_zone and is_span and np.mean((gap != 0) & (np.abs(gap) <= step)) > 0.9:
            best = best if best.marks else first
        elif is_one_zone or np.abs(gap).max() > _FURTHEST_ZONE_MINUTES:
            names = ", ".join(map(name, options[:5]))
            raise InputError(f"{table.name} has several columns of times: {names}. Choose one with `time_column`.")
        elif None in (own_zone(best), own_zone(rival)):
            notes.append(f"Its times are taken from {name(best)}, not {name(rival)}. To choose, give `time_column`.")
    return best


def _is_numeric_time(table: Table, column: int) -> bool:
    """Demand in MW can look like Excel's dates, so it needs a time's name, or to move on by the hour or less."""
    if table.kinds[column] is not Kind.NUMBER:
        return False
    try:
        values = table.numbers(column)
    except InputError:
        return False
    if is_compact(values) or (found := stamps.from_numbers(values)) is None:
        return is_compact(values) and bool(_TIME_NAME.search(table.header[column]))
    steps, spaces = np.abs(np.diff(values[:200])), np.diff(np.unique(found.minutes))
    is_steady = (
        len(steps) > 1 and np.mean((steps > 1e-4) & (steps < 0.042)) > 0.9 and np.ptp(np.sort(steps)[:-1]) < 0.011
    )
    is_steady_once_sorted = len(spaces) > 20 and np.mean(np.isin(spaces, (5, 10, 15, 20, 30, 60))) > 0.9
    return bool(is_steady or is_steady_once_sorted or _TIME_NAME.search(table.header[column]))


def is_compact(values: Floats) -> bool:
    """Like 20240131, 2024013113 or 202401311300."""
    return any(1.9e7 < np.min(values) / scale <= np.max(values) / scale < 2.2e7 for scale in (1, 1e2, 1e4, 1e6))


def refuse_unread_times(table: Table) -> None:
    for at, name in enumerate(table.header):
        if table.kinds[at] is Kind.TIME_OF_DAY or (table.kinds[at] is Kind.TEXT and _TIME_NAME.search(name)):
            raise table.fault(
                0, f'{name} is "{table.cell(at, 0)}", which is not a date and time. Write it like 2024-01-31 13:00.'
            )
