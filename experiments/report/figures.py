"""The three figures. Each title states what its figure finds."""

import textwrap
from itertools import cycle
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from experiments.folder import FIGURES
from experiments.report.findings import best_for_welfare, gives
from experiments.report.view import View, listed

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_PRESET_COLOURS = {"pro_rata": "#E69F00", "lifo": "#0072B2", "firm": "#CC79A7", "tnuos": "#009E73"}
_OTHER_COLOURS = ("#56B4E9", "#D55E00", "#F0E442", "#777777")
_PARTIES = {
    "consumer_gain": "Consumers",
    "vre_gain": "+ Wind and solar, old and new",
    "other_gain": "+ Other plants",
    "welfare_gain": "= Welfare",
}
_MOST_SITES = 20
_WIDTH_INCHES = 9.5
_THOUSANDS = FuncFormatter(lambda value, _: f"{value:,.10g}")


def save_figures(view: View, folder: Path) -> None:
    with matplotlib.rc_context({"axes.spines.top": False, "axes.spines.right": False, "text.parse_math": False}):
        for name, draw in zip(FIGURES, (capacity_by_site, entry_over_time, who_gains), strict=True):
            draw(view).savefig(folder / name, dpi=130)


def capacity_by_site(view: View) -> Figure:
    colours, built = _colours(view), view.new_mw[view.regimes]
    used = view.new_mw[[*view.regimes, *view.benchmark_of.values()]].max(axis=1) > 0
    sites = view.largest_sites(_MOST_SITES)
    sites = [site for site in sites if used[site]] or sites
    site = str((built.max(axis=1) - built.min(axis=1)).idxmax())
    at_site = {regime: float(built[regime][site]) for regime in view.regimes}
    low, high = min(at_site, key=at_site.__getitem__), max(at_site, key=at_site.__getitem__)
    if low == high:
        title = f"{view.mw(built[low].sum())} MW is built under {listed(view.regimes)}"
    else:
        title = (
            f"The access rule {'matters most' if len(built) > 1 else 'decides entry'} at {site}: "
            f"{view.mw(at_site[low])} MW under {low}, "
            f"{view.mw(at_site[high])} MW under {high}"
        )
    figure = _figure(view, title, 2.3 + len(sites) * (0.14 + 0.13 * len(colours)))
    axes = figure.subplots()
    thickness = 0.8 / len(colours)
    for index, (regime, colour) in enumerate(colours.items()):
        places = np.arange(len(sites)) - 0.4 + thickness * (index + 0.5)
        axes.barh(places, built[regime][sites], thickness * 0.9, color=colour)
        if view.is_solved(view.benchmark_of.get(regime)):
            theory = view.new_mw[view.benchmark_of[regime]][sites]
            axes.vlines(theory, places - thickness / 2, places + thickness / 2, color="black", linewidth=1.6)
    axes.set_yticks(range(len(sites)), [textwrap.fill(name, 24) for name in sites])
    axes.set_ylim(len(sites) - 0.5, -0.5)
    axes.set_xlim(left=0)
    some = ""
    if len(sites) < len(built):
        rest = "the rest are in capacity.csv" if used.drop(sites).any() else "nothing is built at the rest"
        some = f" at {len(sites)} of {len(built)} sites; {rest}"
    axes.set_xlabel(f"New capacity (MW){some}")
    axes.xaxis.set_major_formatter(_THOUSANDS)
    _grid(axes, "x")
    _legend(axes, colours, Line2D([], [], color="black", marker="|", markersize=10, markeredgewidth=1.6, linestyle=""))
    return figure


def entry_over_time(view: View) -> Figure:
    colours, years = _colours(view), view.years
    paths = {regime: years[years["case"] == regime] for regime in colours}
    last_entry = max(int(path["year"][path["new_mw"] == path["new_mw"].max()].min()) for path in paths.values())
    totals = view.summary.loc[view.regimes, "new_mw"]
    size = listed(dict.fromkeys([view.mw(totals.min()), view.mw(totals.max())])).replace(" and ", " to ")
    if (view.summary.loc[view.regimes, "stopped_by"] == "years").any():
        title = f"Entry has not ended by year {view.scenario.spec.years}, when {size} MW is built"
    else:
        title = f"Entry ends by year {last_entry}, with {size} MW built" if totals.any() else "Nothing is built"
    figure = _figure(view, title, 4.6)
    end = min(view.scenario.spec.years, last_entry + 3)
    unit, unit_name = view.money_unit
    panels = {"new_mw": ("New capacity (MW)", 1.0), "welfare_gain": (f"Welfare gain ({unit_name})", unit)}
    for axes, (column, (label, divisor)) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        for index, (regime, path) in enumerate(paths.items()):
            # Thinner lines lie on thicker ones, so that regimes on the same path all show.
            width = 1.3 + 2.7 * (len(paths) - 1 - index) / len(paths)
            axes.plot(np.r_[0, path["year"]], np.r_[0, path[column]] / divisor, color=colours[regime], linewidth=width)
            if view.is_solved(view.benchmark_of.get(regime)):
                level = view.column(column)[view.benchmark_of[regime]] / divisor
                axes.axhline(level, color=colours[regime], linestyle=":", linewidth=1.2)
        axes.set(xlim=(0, end), xlabel="Year", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_formatter(_THOUSANDS)
        _grid(axes, "y")
    _legend(figure.axes[0], colours, Line2D([], [], color="black", linestyle=":"), columns=3)
    return figure


def who_gains(view: View) -> Figure:
    colours, (unit, unit_name) = _colours(view), view.money_unit
    best, consumers = best_for_welfare(view, view.regimes), view.column("consumer_gain")
    top = view.gain(max(consumers[regime] for regime in colours))
    for_consumers = [regime for regime in colours if view.gain(consumers[regime]) == top]
    if best == view.regimes:
        title = f"Welfare changes by {view.money(view.column('welfare_gain')[best[0]])} under {listed(best)}"
    elif for_consumers == view.regimes:
        title = f"{gives(best)} the most welfare; consumers fare the same under every regime"
    else:
        title = f"{gives(best)} the most welfare; consumers do best under {listed(for_consumers)}"
    figure = _figure(view, title, 2.0 + 0.4 * len(colours))
    panels = figure.subplots(1, len(_PARTIES), sharex=True, sharey=True)
    for axes, (column, party) in zip(panels, _PARTIES.items(), strict=True):
        gains = [view.column(column)[regime] for regime in colours]
        axes.barh(list(colours), np.array(gains) / unit, color=list(colours.values()))
        for place, gain in enumerate(gains):
            at = max(gain / unit, 0), place
            axes.annotate(view.gain(gain), at, (3, 0), textcoords="offset points", va="center", fontsize=9)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_title(party, fontsize=10)
        axes.set_xlabel(f"Gain over no entry\n({unit_name})", fontsize=9)
        axes.xaxis.set_major_locator(MaxNLocator(3))
        axes.xaxis.set_major_formatter(_THOUSANDS)
        axes.spines["left"].set_visible(False)
        axes.tick_params(left=False)
    low, high = panels[0].get_xlim()
    panels[0].set_xlim(low, high + 0.45 * (high - low))
    panels[0].invert_yaxis()
    return figure


def _colours(view: View) -> dict[str, str]:
    others = cycle(_OTHER_COLOURS)
    return {regime: _PRESET_COLOURS.get(regime) or next(others) for regime in view.regimes}


def _figure(view: View, title: str, height_inches: float) -> Figure:
    figure = Figure(figsize=(_WIDTH_INCHES, height_inches))
    footer = 0.28 / height_inches
    figure.set_layout_engine("constrained", rect=(0, footer, 1, 1 - footer))
    figure.suptitle(textwrap.fill(title, 92), x=0.01, ha="left", fontsize=11.5, fontweight="bold")
    name = textwrap.shorten(view.scenario.name, 80)
    figure.text(0.01, 0.3 * footer, f"{name}. {view.data_note}.", fontsize=9, color="#444444")
    return figure


def _grid(axes: Axes, axis: str) -> None:
    getattr(axes, f"{axis}axis").grid(color="#DDDDDD")
    axes.set_axisbelow(True)


def _legend(axes: Axes, colours: dict[str, str], benchmark: Line2D, columns: int = 5) -> None:
    handles = [*(Patch(color=colour) for colour in colours.values()), benchmark]
    labels = [*colours, "its benchmark"]
    axes.legend(handles, labels, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, frameon=False, fontsize=9)
