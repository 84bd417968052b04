"""Chooses the column that holds a table's times."""

import re
from collections.abc import Callable

import numpy as np

from abm.arrays import Floats
from abm.errors import InputError
from abm.series import stamps, zones
from abm.series.cells import Kind
from abm.series.numbers import matching
from abm.series.table import Table

Read = Callable[[int], stamps.Stamps]
_TIME_NAME = re.compile(r"time|date|stamp|zeit|datum|fecha|heure|snapshot|__index", re.IGNORECASE)
_NOT_THE_TIME = re.compile(r"publish|creat|updat|issued|modified|lastchanged", re.IGNORECASE)
END_NAME = re.compile(
    r"(?<![a-z])end|ending|end$|(?-i:End(?![a-z]))|^he$|(?<![a-z])(to|until)$|(?-i:To$)", re.IGNORECASE
)


def date_column(table: Table, read: Read, timezone: str | None, notes: list[str]) -> int | None:
    def rank(at: int) -> tuple[bool, ...]:
        name, first = table.header[at].lower(), table.cells(at)[:50]
        has_clock = bool(matching(first, r"\d:\d\d").any()) or table.kinds[at] is Kind.NUMBER
        is_utc = bool(zones.named_in(table.header[at]) == "UTC" or matching(first, r"(Z|[-+]\d\d:?\d\d)$").all())
        is_end = bool(END_NAME.search(table.header[at]))
        return not has_clock, bool(_NOT_THE_TIME.search(name)), not is_utc, is_end

    dated = [at for at, kind in enumerate(table.kinds) if kind is Kind.DATE]
    dated = dated or [at for at in range(min(len(table.header), 5)) if _is_numeric_time(table, at)]
    dated = [at for at in dated if not _NOT_THE_TIME.search(table.header[at])] or dated
    best = min(map(rank, dated), default=None)
    alike = [at for at in dated if rank(at) == best]
    return (
        _one_of(table, alike, read, timezone, notes)
        if len(alike) > 1 and best and not best[0]
        else next(iter(alike), None)
    )


def _one_of(table: Table, columns: list[int], read: Read, timezone: str | None, notes: list[str]) -> int:
    """Of columns that could each be the time. One that seldom changes, like the day of a download, is no rival."""
    counts = [len(table.cells(at).unique()) for at in columns]
    columns = [at for at, count in zip(columns, counts, strict=True) if 2 * count > max(counts)]
    found = [read(at) for at in columns]
    times = [one.minutes - np.nan_to_num(one.offset) for one in found]
    if all(np.array_equal(one, times[0]) for one in times):
        return columns[0]
    local = [at for at in columns if "local" in table.header[at].lower()]
    if len(local) != 1 or len(columns) > 2:
        names = ", ".join(table.header[at] for at in columns[:5])
        raise InputError(f"{table.name} has several columns of times: {names}. Choose one with `time_column`.")
    is_utc = (timezone or "").upper() in ("UTC", "GMT")
    (chosen,) = set(columns) - set(local) if is_utc else local
    notes.append(f"Of its two columns of times, {table.header[chosen]} is used. If not, give `time_column`.")
    return chosen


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
