"""The figures. Each title states what its figure finds."""

import textwrap
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from experiments.folder import FIGURES
from experiments.report import auctions, pictures, titles
from experiments.report.canvas import THOUSANDS, grid, house_style, save, titled
from experiments.report.plots import draw
from experiments.report.view import View, number

_MOST_SITES = 20


def save_figures(view: View, tables: Mapping[str, pd.DataFrame], folder: Path) -> None:
    drawings: dict[str, Callable[[], Figure] | None] = {
        "capacity_by_site": partial(capacity_by_site, view),
        "entry_over_time": partial(entry_over_time, view),
        "who_gains": partial(who_gains, view),
        "consumer_bill": lambda: draw(pictures.consumer_bill(view)),
        "revenue_and_cost": lambda: draw(pictures.revenue_and_cost(view, tables["curves"])),
        "windy_week": lambda: draw(pictures.windy_week(view, tables["week"])),
        "strike_price": partial(strike_price, view) if view.auctioned else None,
        "returns_by_vintage": partial(returns_by_vintage, view) if view.has_vintages else None,
    }
    with house_style():
        for name in FIGURES:
            if drawing := drawings[name]:
                save(drawing(), folder / name)


def capacity_by_site(view: View) -> Figure:
    colours, built = view.colours, view.new_mw[view.regimes]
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
    axes.xaxis.set_major_formatter(THOUSANDS)
    grid(axes, "x")
    _legend(
        figure, colours, Line2D([], [], color="black", marker="|", markersize=10, markeredgewidth=1.6, linestyle="")
    )
    return figure


def entry_over_time(view: View) -> Figure:
    colours, years = view.colours, view.years
    paths = {regime: years[years["case"] == regime] for regime in colours}
    last_entry = max(int(path["year"][path["new_mw"] == path["new_mw"].max()].min()) for path in paths.values())
    figure = _figure(view, titles.entry_over_time(view, last_entry), 4.6)
    spec = view.scenario.spec
    events = {one.year: "upgrade" for link in spec.links.values() for one in link.upgrades if one.year <= spec.years}
    if spec.reform:
        events[spec.reform.year] = "reform" + " and upgrade" * (spec.reform.year in events)
    end = spec.years if view.changes_over_time or spec.developers.behaviours else min(spec.years, last_entry + 3)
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
        axes.yaxis.set_major_formatter(THOUSANDS)
        grid(axes, "y")
    _legend(figure, colours, Line2D([], [], color="black", linestyle=":"))
    return figure


def who_gains(view: View) -> Figure:
    colours, (unit, unit_name) = view.colours, view.money_unit
    figure = _figure(view, titles.who_gains(view), 2.0 + 0.45 * len(colours))
    has_intervals = view.is_uncertain and view.replications > 1
    has_carbon = view.scenario.spec.market.carbon_price_per_t
    parties = pictures.parties(view)
    panels = figure.subplots(1, len(parties), sharex=True, sharey=True)
    for axes, (column, party) in zip(panels, parties.items(), strict=True):
        gains = [view.column(column)[regime] for regime in colours]
        axes.barh(range(len(gains)), np.array(gains) / unit, color=list(colours.values()))
        for place, (regime, gain) in enumerate(zip(colours, gains, strict=True)):
            half = view.column(f"{column}_ci95")[regime] if view.replications > 1 else 0.0
            axes.hlines(place, (gain - half) / unit, (gain + half) / unit, color="black", linewidth=1)
            at = max((gain + half) / unit, 0), place
            axes.annotate(view.gain(gain), at, (3, 0), textcoords="offset points", va="center", fontsize=9)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_title(party, fontsize=10)
        axes.set_xlabel(
            f"Gain over no entry{', 95% interval' * has_intervals}\n({unit_name})", fontsize=8 if has_carbon else 9
        )
        axes.xaxis.set_major_locator(MaxNLocator(2 if has_carbon else 4))
        axes.xaxis.set_major_formatter(THOUSANDS)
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
    colours, regimes, currency = view.colours, view.auctioned, view.scenario.currency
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


def returns_by_vintage(view: View) -> Figure:
    colours = view.colours
    figure = _figure(view, titles.returns_by_vintage(view), 4.2)
    panels = {"expected_return": "Expected at signing", "realised_return": "Realised, mean over the years operated"}
    all_axes = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, (column, title) in zip(all_axes, panels.items(), strict=True):
        for index, (regime, colour) in enumerate(colours.items()):
            by_year = 100 * view.vintages[view.vintages["case"] == regime].groupby("year")[column].mean().astype(float)
            size = 3 + 4 * (len(colours) - 1 - index) / len(colours)
            axes.plot(by_year.index, by_year, color=colour, marker="o", markersize=size, linewidth=1)
        axes.axhline(0, color="black", linewidth=0.8)
        axes.set_title(title, fontsize=10)
        axes.set_xlabel("Year of signing")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        grid(axes, "y")
    all_axes[0].set_ylabel("Profit (% of yearly fixed cost)")
    _legend(figure, colours)
    return figure


def _figure(view: View, title: str, height_inches: float) -> Figure:
    return titled(view.scenario, title, height_inches, view.figure_notes)


def _legend(figure: Figure, colours: dict[str, str], *benchmark: Line2D) -> None:
    handles = [*(Patch(color=colour) for colour in colours.values()), *benchmark]
    labels = [textwrap.fill(label, 16) for label in (*colours, "its benchmark")][: len(handles)]
    figure.legend(handles, labels, loc="outside right center", frameon=False, fontsize=9)
