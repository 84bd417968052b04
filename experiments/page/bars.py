"""Tables whose cells are bars. They can be read as figures or as numbers, at any width."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from markupsafe import Markup

from experiments.page.rendering import render
from experiments.report import pictures
from experiments.report.cases import cell
from experiments.report.colours import GREY
from experiments.report.view import View, number

_MOST_SITES = 20


@dataclass(frozen=True)
class _Bar:
    text: str
    aside: str
    left: float
    width: float
    mark: float | None


def bar_table(
    corner: str,
    values: pd.DataFrame,
    colours: Mapping[str, str],
    shown: Callable[[float], str],
    *,
    marks: pd.DataFrame | None = None,
    asides: pd.DataFrame | None = None,
    has_total: bool = False,
) -> Markup:
    """All bars share one scale. `marks` and `asides` have the shape of `values`."""
    figures = values.to_numpy(float)
    ticks = np.full(figures.shape, math.nan) if marks is None else marks.to_numpy(float)
    low, high = np.nanmin([0, *figures.flat, *ticks.flat]), np.nanmax([0, *figures.flat, *ticks.flat])

    def place(value: float) -> float:
        return round(100 * float((value - low) / (high - low or 1)), 1)

    def bar(row: int, column: int) -> _Bar:
        value, tick = figures[row, column], ticks[row, column]
        left, right = sorted((place(0), place(np.nan_to_num(value))))
        aside = "" if asides is None else str(asides.iat[row, column])
        return _Bar(cell(value, shown), aside, left, round(right - left, 1), None if math.isnan(tick) else place(tick))

    rows = [(name, [bar(row, at) for at in range(values.shape[1])]) for row, name in enumerate(values.index)]
    columns = [(name, colours.get(name, GREY)) for name in values.columns]
    return render("bars", corner=corner, columns=columns, rows=rows, zero=place(0), has_total=has_total)


def capacity(view: View) -> tuple[Markup, str]:
    """The table, and a note on it."""
    new_mw = view.new_mw.loc[view.largest_sites(_MOST_SITES)]
    theory = new_mw.reindex(columns=[view.benchmark_of.get(regime) for regime in view.regimes]).astype(float)
    asides = theory.map(lambda mw: "" if math.isnan(mw) else f"({view.mw(mw)})")
    note = "The black mark, and the figure in brackets, are the regime's benchmark."
    if len(new_mw) < len(view.new_mw):
        note += f" These are the {len(new_mw)} of {len(view.new_mw)} sites with the most entry; capacity.csv has all."
    return bar_table("New MW", new_mw[view.regimes], view.colours, view.mw, marks=theory, asides=asides), note


def bill(view: View) -> Markup:
    parts = pictures.bill(view)
    parts.loc["Consumer price"] = view.summary["consumer_price"]
    corner = f"{view.scenario.currency}/MWh of demand"
    return bar_table(corner, parts, view.colours, lambda price: number(price, 2), has_total=True)


def gains(view: View) -> Markup:
    parties, cases = pictures.parties(view), view.summary.loc[view.regimes]
    asides = None
    if view.is_uncertain and view.replications > 1:
        asides = cases[[f"{name}_ci95" for name in parties]].T.map(lambda half: f"± {view.gain(half)}")
    corner, values = view.money_unit[1], cases[list(parties)].T.rename(index=parties)
    return bar_table(corner[0].upper() + corner[1:], values, view.colours, view.gain, asides=asides, has_total=True)


def week(view: View, week_sites: pd.DataFrame) -> list[Markup]:
    """The share that is cut, by cohort and at the sites that lose most."""

    def share(by: str, part: str = "lost_mwh", whole: str = "available_mwh") -> pd.DataFrame:
        totals = week_sites.groupby([by, "case"])[[part, whole]].sum()
        return (totals[part] / totals[whole].where(totals[whole] > 1e-3)).unstack().reindex(columns=view.regimes)

    if week_sites["lost_mwh"].sum() < 1e-3:
        return []
    cohorts = share("cohort").reindex(list(pictures.COHORT_NAMES)).dropna(how="all").rename(index=pictures.COHORT_NAMES)
    worst = week_sites.groupby("site")["lost_mwh"].sum().nlargest(6).index
    paid = share("data", "compensated_mwh", "lost_mwh").set_axis(["Share of the cut that is paid for"])
    tables = {"Share of its output that is cut": pd.concat([cohorts, paid])}
    if len(worst) > 1:
        tables["Share that is cut, at the sites that lose most"] = share("site").loc[worst]
    return [
        bar_table(corner, table, view.colours, "{:.0%}".format, has_total=at == 0)
        for at, (corner, table) in enumerate(tables.items())
    ]
