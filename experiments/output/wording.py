"""One way to write each kind of number, and lists of names."""

import math
from collections.abc import Callable, Iterable

from abm import Scenario


def listed(names: Iterable[object]) -> str:
    *first, last = map(str, names)
    return f"{', '.join(first)} and {last}" if first else last


def count(how_many: int, thing: str) -> str:
    return f"{how_many:,} {thing}{'s' * (how_many != 1)}"


def number(value: float, decimals: int = 0) -> str:
    """With thousands separators, and never a negative zero."""
    # numpy rounds a half differently, so one figure could appear as two.
    return f"{round(float(value), decimals) + 0.0:,.{decimals}f}"


def megawatts(mw: float, project_mw: float) -> str:
    """Whole MW, unless the projects are small enough for a fraction to matter."""
    return number(mw, 0 if project_mw >= 5 else 1 if project_mw >= 0.5 else 2)


def money_unit(scenario: Scenario, largest: float) -> tuple[float, str]:
    """The unit in which gains are shown, and its name."""
    size, name = 1e6, "million"
    if 1e3 < largest < 1e7:
        size, name = 1e3, "thousand"
    elif largest >= 1e11:
        size, name = (1e9, "billion") if largest < 1e14 else (1e12, "trillion")
    return size, f"{name} {scenario.currency} a year"


def cell(value: float, shown: Callable[[float], str]) -> str:
    return "-" if math.isnan(value) else shown(value)
