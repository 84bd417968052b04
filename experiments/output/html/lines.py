"""Charts of lines and areas. Only the shapes are SVG, so the text keeps its size at any width."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from abm.common.arrays import Floats
from experiments.output.charts import Line, Panel, Style
from experiments.output.html.rendering import SHARED


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float

    @classmethod
    def over(cls, values: Sequence[ArrayLike], ends: tuple[float | None, float | None], margin: float) -> "_Axis":
        known = np.concatenate([np.asarray(one, dtype=float).ravel() for one in values])
        known = known[np.isfinite(known)] if np.isfinite(known).any() else np.zeros(1)
        low, high = (float(known.min()) if ends[0] is None else ends[0]), float(known.max())
        spread = high - low if high - low > 1e-6 * abs(high) + 1e-9 else abs(high) or 1 / (margin or 1)
        high = max(high + margin * spread, low + spread) if ends[1] is None else ends[1]
        return cls(low - margin * spread * (ends[0] is None), high)

    def place(self, values: ArrayLike) -> Floats:
        """From 0 to 100."""
        return np.asarray(np.round(100 * (np.asarray(values, dtype=float) - self.low) / (self.high - self.low), 2))

    def ticks(self, most: int, least_step: float = 0.0) -> list[tuple[float, str]]:
        rough = max((self.high - self.low) / most, least_step)
        step = next(one for size in (1, 2, 5, 10) if (one := size * 10 ** math.floor(math.log10(rough))) >= rough)
        counts = range(math.ceil(self.low / step - 1e-9), math.floor(self.high / step + 1e-9) + 1)
        return [(float(self.place(count * step)), f"{count * step:,.10g}") for count in counts]


def _path(line: Line, x_axis: _Axis, y_axis: _Axis) -> str:
    x, y = x_axis.place(line.x), 100 - np.clip(y_axis.place(line.y), -1000, 1000)
    is_known = np.isfinite(x + y)
    moves = np.where(np.r_[False, is_known[:-1]], "L", "M")
    path = "".join(f"{move}{a:g} {b:g}" for move, a, b in zip(moves[is_known], x[is_known], y[is_known], strict=True))
    return f"{path}V100H{x[0]:g}Z" if path and line.style is Style.AREA else path


def _band(line: Line, x_axis: _Axis, y_axis: _Axis) -> str:
    low, high = np.asarray(line.band, dtype=float)
    x, is_known = np.asarray(line.x, dtype=float), np.isfinite(low + high)
    around = np.r_[x[is_known], x[is_known][::-1]], np.r_[low[is_known], high[is_known][::-1]]
    return _path(Line("", *around, ""), x_axis, y_axis) if is_known.any() else ""


def panel(one: Panel, x_range: tuple[float | None, float | None] = (None, None), whole_x: bool = False) -> Markup:
    stops = [[stop.benchmark, stop.developers] for stop in one.stops]
    x_axis = _Axis.over([*(line.x for line in one.lines), *stops], x_range, 0)
    y_axis = _Axis.over([y for line in one.lines for y in (line.y, *(line.band or ()))], one.y_range, 0.06)
    dots = [
        (line.colour, x, y)
        for line in one.lines
        if line.style is Style.DOTS
        for x, y in zip(x_axis.place(line.x), y_axis.place(line.y), strict=True)
        if math.isfinite(x) and 0 <= y <= 100
    ]

    def marker(mw: float) -> tuple[float, str] | None:
        return (float(x_axis.place(mw)), f"{mw:,.0f}") if math.isfinite(mw) else None

    return SHARED.render(
        "panel",
        panel=one,
        paths=[(line, _path(line, x_axis, y_axis)) for line in one.lines if line.style is not Style.DOTS],
        bands=[(line.colour, _band(line, x_axis, y_axis)) for line in one.lines if line.band],
        dots=dots,
        x_ticks=x_axis.ticks(8 if x_axis.high < 100 else 5, least_step=whole_x),
        y_ticks=y_axis.ticks(6),
        stops=[(stop, marker(stop.benchmark), marker(stop.developers)) for stop in one.stops],
    )


def panels(
    some: Sequence[Panel], x_range: tuple[float | None, float | None] = (None, None), whole_x: bool = False
) -> Markup:
    """Side by side, under the first one's legend."""
    legend = [line for line in some[0].lines if line.label]
    return SHARED.render("panels", legend=legend, panels=[panel(one, x_range, whole_x) for one in some])
