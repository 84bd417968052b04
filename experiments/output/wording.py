"""One way to write each kind of number, and lists of names."""

import math
from collections.abc import Callable, Iterable

from abm import Scenario


def listed(names: Iterable[object]) -> str:
    """Joins names as in "a, b and c". There must be at least one."""
    *first, last = map(str, names)
    return f"{', '.join(first)} and {last}" if first else last


def count(how_many: int, thing: str) -> str:
    """Counts a thing, as in "1 run" or "1,200 runs"."""
    return f"1 {thing}" if how_many == 1 else f"{how_many:,} {thing}s"


def number(value: float, decimals: int = 0) -> str:
    """Writes a number with thousands separators, and never as a negative zero."""
    # numpy rounds a half differently, so one figure could appear as two. Adding 0.0 turns -0.0 into 0.0.
    return f"{round(float(value), decimals) + 0.0:,.{decimals}f}"


def megawatts(mw: float, project_mw: float) -> str:
    """Writes whole MW, unless the projects are small enough for a fraction to matter."""
    if project_mw >= 5:
        return number(mw)
    return number(mw, 1 if project_mw >= 0.5 else 2)


def money_unit(scenario: Scenario, largest: float) -> tuple[float, str]:
    """The size and the name of the unit in which to show yearly sums of money, given the largest of them."""
    size, name = 1e6, "million"
    if 1e3 < largest < 1e7:
        size, name = 1e3, "thousand"
    elif largest >= 1e11:
        size, name = (1e9, "billion") if largest < 1e14 else (1e12, "trillion")
    return size, f"{name} {scenario.currency} a year"


def cell(value: float, shown: Callable[[float], str]) -> str:
    """The text of a table's cell: the value as `shown` writes it, or a dash if it is NaN."""
    return "-" if math.isnan(value) else shown(value)
