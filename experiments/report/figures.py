"""The figures. Each title states what its figure finds."""

import textwrap
import warnings
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from abm.developers.queue import StoppedBy
from experiments.folder import FIGURES
from experiments.report import auctions, titles
from experiments.report.view import View, listed, number

# Okabe and Ito's palette, which colour-blind readers can tell apart.
_PRESET_COLOURS = {"pro_rata": "#E69F00", "lifo": "#0072B2", "firm": "#CC79A7", "tnuos": "#009E73"}
_OTHER_COLOURS = ("#56B4E9", "#D55E00", "#F0E442", "#777777")
_PARTIES = {
    "consumer_gain": "Consumers",
    "vre_gain": "+ All wind and solar",
    "other_gain": "+ Other plants",
    "government_gain": "+ Government",
    "climate_gain": "+ Climate",
    "welfare_gain": "= Welfare",
}
_OF_CARBON = ("government_gain", "climate_gain")
_MOST_SITES = 20
_EAST_ASIAN_FONTS = {"Noto Sans CJK JP", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Hiragino Sans"}
_WIDTH_INCHES = 9.5
_THOUSANDS = FuncFormatter(lambda value, _: f"{value:,.10g}")


def save_figures(view: View, folder: Path) -> None:
    fonts = ["DejaVu Sans", *sorted(_EAST_ASIAN_FONTS & set(get_font_names()))]
    style: dict[Any, object] = {
        "axes.spines.top": False,
        "axes.spines.right": False,
        "text.parse_math": False,
        "font.family": fonts,
    }
    with matplotlib.rc_context(style), warnings.catch_warnings():
        # A letter that no font has is drawn as a box, which says enough.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for name, draw in zip(FIGURES, (capacity_by_site, entry_over_time, who_gains, strike_price), strict=True):
            if view.auctioned or draw is not strike_price:
                draw(view).savefig(folder / name, dpi=130)


def capacity_by_site(view: View) -> Figure:
    colours, built = _colours(view), view.new_mw[view.regimes]
    used = view.new_mw[[*view.regimes, *view.benchmark_of.values()]].max(axis=1) > 0
    sites = view.largest_sites(_MOST_SITES)
    sites = [site for site in sites if used[site]] or sites
    figure = _figure(view, titles.capacity_by_site(view), 2.3 + len(sites) * (0.14 + 0.13 * len(colours)))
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
    axes.set_xlim(0, None if used.any() else 1)
    some = ""
    if len(sites) < len(built):
        rest = "the rest are in capacity.csv" if used.drop(sites).any() else "nothing is built at the rest"
        some = f" at {len(sites)} of {len(built)} sites; {rest}"
    axes.set_xlabel(f"New capacity (MW){some}")
    axes.xaxis.set_major_formatter(_THOUSANDS)
    _grid(axes, "x")
    _legend(
        figure, colours, Line2D([], [], color="black", marker="|", markersize=10, markeredgewidth=1.6, linestyle="")
    )
    return figure


def entry_over_time(view: View) -> Figure:
    colours, years = _colours(view), view.years
    paths = {regime: years[years["case"] == regime] for regime in colours}
    last_entry = max(int(path["year"][path["new_mw"] == path["new_mw"].max()].min()) for path in paths.values())
    figure = _figure(view, titles.entry_over_time(view, last_entry), 4.6)
    spec = view.scenario.spec
    events = {one.year: "upgrade" for link in spec.links.values() for one in link.upgrades if one.year <= spec.years}
    if spec.reform:
        events[spec.reform.year] = "reform" + " and upgrade" * (spec.reform.year in events)
    end = spec.years if view.changes_over_time else min(spec.years, last_entry + 3)
    unit, unit_name = view.money_unit
    panels = {"new_mw": ("New capacity (MW)", 1.0), "welfare_gain": (f"Welfare gain ({unit_name})", unit)}
    for axes, (column, (label, divisor)) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        for index, (regime, path) in enumerate(paths.items()):
            # Thinner lines lie on thicker ones, so that regimes on the same path all show.
            width = 1.3 + 2.7 * (len(paths) - 1 - index) / len(paths)
            axes.plot(np.r_[0, path["year"]], np.r_[0, path[column]] / divisor, color=colours[regime], linewidth=width)
            if view.is_solved(view.benchmark_of.get(regime)):
                level = view.column(column)[view.benchmark_of[regime]] / divisor
                axes.axhline(
                    level, color=colours[regime], linestyle=(index, (1, max(len(paths) - 1, 2))), linewidth=1.6
                )
        for year, event in events.items():
            axes.axvline(year, color="#777777", linewidth=0.8)
            axes.annotate(event, (year, 0.02), xycoords=("data", "axes fraction"), fontsize=8, rotation=90, ha="right")
        axes.set(xlim=(0, end), xlabel="Year", ylabel=label)
        if np.ptp(axes.get_ylim()) < 0.12:
            axes.set_ylim(-1, 1)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_formatter(_THOUSANDS)
        _grid(axes, "y")
    _legend(figure, colours, Line2D([], [], color="black", linestyle=":"))
    return figure


def who_gains(view: View) -> Figure:
    colours, (unit, unit_name) = _colours(view), view.money_unit
    figure = _figure(view, titles.who_gains(view), 2.0 + 0.45 * len(colours))
    has_carbon = view.scenario.spec.market.carbon_price_per_t
    parties = {column: party for column, party in _PARTIES.items() if has_carbon or column not in _OF_CARBON}
    panels = figure.subplots(1, len(parties), sharex=True, sharey=True)
    for axes, (column, party) in zip(panels, parties.items(), strict=True):
        gains = [view.column(column)[regime] for regime in colours]
        axes.barh(range(len(gains)), np.array(gains) / unit, color=list(colours.values()))
        for place, gain in enumerate(gains):
            at = max(gain / unit, 0), place
            axes.annotate(view.gain(gain), at, (3, 0), textcoords="offset points", va="center", fontsize=9)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_title(party, fontsize=10)
        axes.set_xlabel(f"Gain over no entry\n({unit_name})", fontsize=8 if has_carbon else 9)
        axes.xaxis.set_major_locator(MaxNLocator(2 if has_carbon else 4))
        axes.xaxis.set_major_formatter(_THOUSANDS)
        axes.spines["left"].set_visible(False)
        axes.tick_params(left=False, labelsize=9)
        axes.tick_params("x", labelsize=8)
    panels[0].set_yticks(range(len(colours)), [textwrap.fill(regime, 20) for regime in colours])
    low, high = panels[0].get_xlim()
    low, high = (low, high) if high - low > 0.12 else (-1, 1)
    panels[0].set_xlim(low, high + 0.45 * (high - low))
    panels[0].invert_yaxis()
    return figure


def strike_price(view: View) -> Figure:
    colours, regimes, currency = _colours(view), view.auctioned, view.scenario.currency
    figure = _figure(view, titles.strike_price(view), 2.0 + 0.45 * len(regimes))
    strike, price = view.column("strike_price"), view.column("consumer_price")
    panels = {
        f"{auctions.strike_name(view, regimes).capitalize()} ({currency} per MWh under contract)": strike,
        f"Consumer price, less that with no entry ({currency}/MWh)": {
            one: price[one] - price["no_entry"] for one in price
        },
    }
    all_axes = figure.subplots(1, 2, sharey=True)
    for axes, (label, by_case) in zip(all_axes, panels.items(), strict=True):
        values = np.array([by_case[regime] for regime in regimes])
        bars = axes.barh(range(len(regimes)), np.nan_to_num(values), color=[colours[regime] for regime in regimes])
        axes.bar_label(bars, ["" if np.isnan(value) else number(value, 2) for value in values], padding=3, fontsize=9)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.margins(x=0.18)
        axes.set_xlabel(label)
        axes.spines["left"].set_visible(False)
        axes.tick_params(left=False)
    names = [textwrap.fill(regime, 20) + "\n(target not met)" * (regime in view.short_of_target) for regime in regimes]
    all_axes[0].set_yticks(range(len(regimes)), names)
    all_axes[0].invert_yaxis()
    return figure


def _colours(view: View) -> dict[str, str]:
    others = cycle(_OTHER_COLOURS)
    return {regime: _PRESET_COLOURS.get(regime) or next(others) for regime in view.regimes}


def _figure(view: View, title: str, height_inches: float) -> Figure:
    notes = [
        f"{textwrap.shorten(view.scenario.name, 80)}. {view.data_note}.",
        *textwrap.wrap(view.changes_note, 130, max_lines=3),
    ]
    if unmet := view.short_of_target:
        notes.append(textwrap.shorten(f"The target is not met under {listed(unmet)}.", 130))
    if unfinished := [one for one in view.cases_stopped_by(StoppedBy.YEARS) if one not in view.auctioned]:
        notes.append(textwrap.shorten(f"Entry was still going on when the run ended under {listed(unfinished)}.", 130))
    notes, title_lines = [note for note in notes if note], textwrap.wrap(title, 92)
    height_inches += 0.18 * (len(notes) + len(title_lines) - 2)
    figure = Figure(figsize=(_WIDTH_INCHES, height_inches))
    footer = (0.12 + 0.16 * len(notes)) / height_inches
    figure.set_layout_engine("constrained", rect=(0, footer, 1, 1 - footer))
    figure.suptitle("\n".join(title_lines), x=0.01, ha="left", fontsize=11.5, fontweight="bold")
    figure.text(0.01, 0.06 / height_inches, "\n".join(notes), va="bottom", fontsize=9, color="#444444")
    return figure


def _grid(axes: Axes, axis: str) -> None:
    getattr(axes, f"{axis}axis").grid(color="#DDDDDD")
    axes.set_axisbelow(True)


def _legend(figure: Figure, colours: dict[str, str], benchmark: Line2D) -> None:
    handles = [*(Patch(color=colour) for colour in colours.values()), benchmark]
    labels = [textwrap.fill(label, 16) for label in (*colours, "its benchmark")]
    figure.legend(handles, labels, loc="outside right center", frameon=False, fontsize=9)
