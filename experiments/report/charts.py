"""A figure of lines or bars as plain data, so that it can be tabled as well as drawn."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from abm.arrays import HOURS_PER_YEAR, Floats

_POINTS = 200


class Style(Enum):
    SOLID = auto()
    DASHED = auto()
    DOTS = auto()
    AREA = auto()
    """Filled down to zero, over the areas before it."""
    BARS = auto()
    """Their `x` is a list of names."""


@dataclass(frozen=True, eq=False)
class Line:
    label: str
    x: ArrayLike
    y: ArrayLike
    colour: str
    style: Style = Style.SOLID
    width: float = 1.9
    band: tuple[ArrayLike, ArrayLike] | None = None
    """The low and high ends of an interval around `y`."""


@dataclass(frozen=True)
class Stop:
    """A row under the x axis: where a regime's benchmark is, and where its developers stopped. NaN if unknown."""

    label: str
    colour: str
    benchmark: float
    developers: float


@dataclass(frozen=True, eq=False)
class Panel:
    x_label: str
    y_label: str
    lines: Sequence[Line]
    title: str = ""
    marks: Mapping[str, float] = field(default_factory=dict)
    """Upright lines, by name."""
    y_range: tuple[float | None, float | None] = (0, None)
    stops: Sequence[Stop] = ()


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    """What it finds."""
    panels: Sequence[Panel]
    notes: Sequence[str]


def duration(hourly: Floats, only_positive: bool = False) -> tuple[Floats, Floats]:
    """Hours a year, and the level that is exceeded for so long. The points are closest at the steep tip."""
    falling = -np.sort(-hourly)
    last = min(int((falling > 1e-6).sum()), len(falling) - 1) if only_positive else len(falling) - 1
    ranks = np.unique((last * np.linspace(0, 1, _POINTS) ** 2).round().astype(int))
    return ranks * HOURS_PER_YEAR / len(falling), falling[ranks]


def points(charts: Mapping[str, Chart]) -> pd.DataFrame:
    """Every point of these charts, which are named by their files."""

    def rows() -> Iterable[tuple[object, ...]]:
        for file, chart in charts.items():
            for panel in chart.panels:
                for line in panel.lines:
                    for x, y in zip(np.asarray(line.x).tolist(), np.asarray(line.y).tolist(), strict=True):
                        yield file, panel.title, line.label, panel.x_label, x, panel.y_label, y

    return pd.DataFrame(rows(), columns=["figure", "panel", "series", "x_axis", "x", "y_axis", "y"])
