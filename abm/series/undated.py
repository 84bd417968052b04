"""When each row is, in a table that has no times."""

import re

import numpy as np

from abm.arrays import HOURS_PER_YEAR, Ints, is_whole_years
from abm.errors import InputError
from abm.series.cells import Kind
from abm.series.source import Source
from abm.series.table import Table

_COUNTER_NAME = re.compile(
    r"|column 1|(settlement)?.?period|hour(.?of.?year)?|hr|index|snapshot|time(.?step)?|t|#|no\.?"
)


def counter_of(table: Table, source: Source) -> tuple[int, Ints] | None:
    """A column that gives each row a number of its own, nearly always one more than another's. With those numbers."""
    wanted = {table.find(name) for name in (*(source.column or ()), *(source.capacity_column or ()))}
    numeric = [at for at, kind in enumerate(table.kinds) if kind is Kind.NUMBER]
    for at in numeric if len(table) > 2 and (len(numeric) > 1 or table.has_header) else ():
        if at in wanted or not _COUNTER_NAME.fullmatch(table.header[at].lower()):
            continue
        try:
            counts = table.numbers(at, source.decimal)
        except InputError:
            continue
        spaces = np.diff(np.sort(counts))
        if not np.any(counts % 1) and spaces.min() == np.median(spaces) == 1:
            return at, (counts - counts.min()).astype(np.int64)
    return None


def undated_places(table: Table, whole: Table, step: int) -> Ints:
    """With no times, only the count of rows can show whether a blank line is a missing value."""
    rows, spaces = len(table), np.diff(whole.lines)
    start = np.arange(rows)
    if np.any(spaces != spaces[:1]) and not is_whole_years(rows * step / 60):
        start = table.lines - table.lines[0]
        if table is not whole or not is_whole_years((start[-1] + 1) * step / 60):
            raise whole.fault(
                np.argmax(spaces > spaces.min()) + 1,
                "there is a blank line above this one, and no times to show whether a value is missing. "
                "Remove it, or write NaN there.",
            )
    return start


def hourly_note(rows: int) -> str:
    shorter = " If they are shorter, give `step_minutes`." * (rows >= 2 * HOURS_PER_YEAR)
    return f"It has no times, so its rows are taken as consecutive hours.{shorter}"
