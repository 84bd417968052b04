"""Simshauser and Newbery, EPRG 2322: a renewable energy zone, and project finance."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, lru_cache, partial

import numpy as np
import pandas as pd

from abm import InputError
from experiments import hourly, theory
from experiments.output import colours
from experiments.output.charts import Chart, Line, Panel, Style
from experiments.output.measures import CAPACITY_FACTORS, lines
from experiments.papers.data import Data
from experiments.papers.rounding import Span, span
from experiments.papers.rows import Measure, Row, assumed, matches, misprint
from experiments.papers.slips import Slip

FIGURES = ("2322_best_mix.png", "2322_capacity_factors.png", "2322_entry_costs.png", "2322_long_run_curves.png")
_AMPS = {"summer": (1734, 2582), "mild seasons": (1981, 2774), "winter": (2162, 2922)}
_FINANCING = theory.Financing(inflation=0.0275, tax_rate=0.3)
_PLANTS = {"wind": (2800e3, 29_940, 0.35, 0.98), "solar": (1600e3, 20_000, 0.265, 0.97)}
"""Capital cost, fixed O&M, capacity factor and loss factor."""
_ASSUMED = "We take 30% tax, a life of 30 years and inflation of 2.75%, which is chosen to fit wind."
_START = {"wind": 1400, "solar": 280}
_PATHS = {"wind": {"wind": 3300}, "solar": {"solar": 2280}, "both": {"wind": 3300, "solar": 2180}}
_CAPS = (0, 0.001, 0.01, 0.03)
_COLOURS = {"wind": colours.SKY, "solar": colours.RED}
_ACCESS = {"average": "pro rata", "marginal": "priority"}


def _price(plant: str, capacity_factor: float | None = None) -> float:
    capital, fixed_om, potential, loss_factor = _PLANTS[plant]
    found = theory.project_finance(capital, fixed_om, 30, _FINANCING)
    return theory.entry_price_per_mwh(found, capacity_factor or potential, loss_factor)


def rows(data: Data) -> Iterator[Row]:
    yield from _ratings()
    unit = "AUD/MWh"
    yield assumed(10, "entry price, wind", unit, "69.3", _price("wind"), _ASSUMED)
    note = f"{_ASSUMED} On assumptions shared with wind, solar does not fit."
    yield assumed(11, "entry price, solar", unit, "60.0", _price("solar"), note)
    yield assumed(12, "entry price, wind at 15%", unit, "161.9", _price("wind", 0.15), _ASSUMED)
    scaled = span(lambda price, full, cut: price * _price("wind", cut) / _price("wind", full), "69.3", "0.35", "0.296")
    note = "The price is in inverse proportion to output, so 69.3 at 35% fixes it. The printed one needs 31.7%."
    yield misprint(13, "entry price, wind at 29.6%", unit, "76.5", scaled, 81.94, Slip.ENTRY_PRICE, note)
    measure = data.measure("queensland", data.queensland)
    yield from _mixes(data, measure)
    yield from _curves(data, measure)
    yield from _entry(data, measure)


def _limit_mw(season: str) -> Span:
    """The paper rounds one circuit to a MW and then doubles it, which can move the limit by a MW."""
    limit_mw = theory.line_limit_mw(*_AMPS[season])
    return Span(limit_mw, limit_mw - 1, limit_mw + 1)


def _ratings() -> Iterator[Row]:
    printed = ("768", "1536"), ("878", "1756"), ("958", "1916")
    for place, ((season, amps), (circuit, limit)) in enumerate(zip(_AMPS.items(), printed, strict=True)):
        yield matches(2 * place + 1, f"one circuit, {season}", "MW", circuit, theory.circuit_mw(amps[0]))
        yield matches(2 * place + 2, f"the line's limit, {season}", "MW", limit, _limit_mw(season))
    summer, emergency_mw = _limit_mw("summer"), theory.circuit_mw(_AMPS["summer"][1])
    note = "The paper has 1,536 everywhere else, so no result depends on it."
    yield misprint(7, "the summer limit, as listed", "MW", "1534", summer, 1536, Slip.SUMMER_LIMIT, note)
    yield matches(8, "one circuit in an emergency, summer", "MW", "1144", emergency_mw)
    yield matches(9, "reserve called if a circuit fails", "MW", "392", summer.value - emergency_mw)


@lru_cache(maxsize=len(_CAPS))
def _mix(data: Data, cap: float) -> pd.DataFrame:
    return hourly.zone_mix(data.queensland, "western_downs", cap, in_order=not cap)


@lru_cache(maxsize=len(_PATHS))
def _path(data: Data, name: str) -> dict[str, pd.DataFrame]:
    """By site. The paper's steps are 5 or 10 MW; ours are 50, and crossings are interpolated."""
    site, end_mw = next(iter(_PATHS[name].items()))
    table = hourly.growth(hourly.Snapshot(data.queensland, _START), _PATHS[name], (end_mw - _START[site]) // 50 + 1)
    return {str(site): rows for site, rows in table.groupby("site")}


def _mixes(data: Data, measure: Measure) -> Iterator[Row]:
    def capacity_mw(cap: float, site: str) -> float:
        return float(_mix(data, cap)["capacity_mw"][site])

    def output_gwh(cap: float) -> float:
        return 5 * float(_mix(data, cap)["delivered_mwh"].sum()) / 1000

    printed = ("1890", "160", "30700"), ("1700", "580", "32600"), ("1880", "1090", "40200")
    for number, cap, (wind, solar, output) in zip((14, 17, 20), _CAPS, printed, strict=False):
        about = f"{100 * cap:g}% curtailed"
        yield measure(number, f"Queensland: best wind, {about}", "MW", wind, partial(capacity_mw, cap, "wind"))
        yield measure(number + 1, f"Queensland: best solar, {about}", "MW", solar, partial(capacity_mw, cap, "solar"))
        yield measure(number + 2, f"Queensland: five years' output, {about}", "GWh", output, partial(output_gwh, cap))
    yield measure(23, "Queensland: five years' output, 3% curtailed", "GWh", "49900", partial(output_gwh, 0.03))


def _average_at_end(data: Data, path: str) -> float:
    return 100 * float(_path(data, path)["wind"]["average_capacity_factor"].iloc[-1])


def _last_step(data: Data) -> float:
    before, after = (hourly.Snapshot(data.queensland, _START | {"wind": mw}).accounts for mw in (3290, 3300))
    return 100 * theory.capacity_factor(after.delivered_mwh - before.delivered_mwh, 10)


def _curves(data: Data, measure: Measure) -> Iterator[Row]:
    wind, solar = (site.availability for site in data.queensland.sites)
    yield measure(
        27, "Queensland: correlation of wind and solar", "ratio", "-0.28", lambda: np.corrcoef(wind, solar)[0, 1]
    )
    with_solar = hourly.Snapshot(data.queensland, {"solar": _START["solar"]})
    onset = partial(hourly.zone_mix, with_solar, "western_downs", 0, in_order=True)
    yield measure(
        37, "Queensland: wind at which curtailment starts", "MW", "1500", lambda: onset()["capacity_mw"]["wind"]
    )

    about, note = "capacity factor, 3,300 MW wind", "As in the paper, it is that of the last 10 MW."
    yield measure(38, f"Queensland: average {about}", "%", "29.8", partial(_average_at_end, data, "wind"))
    yield measure(39, f"Queensland: marginal {about}", "%", "15.0", partial(_last_step, data), note)
    yield measure(52, f"Queensland: average {about}, equal steps", "%", "29.6", partial(_average_at_end, data, "both"))
    earned = cache(lambda: hourly.site_figures(data.queensland)["average_revenue_per_mwh"])
    yield measure(50, "Queensland: price earned by wind", "AUD/MWh", "76.73", lambda: earned()["wind"])
    yield measure(51, "Queensland: price earned by solar", "AUD/MWh", "70.23", lambda: earned()["solar"])


def _entry_mw(data: Data, site: str, kind: str) -> float:
    table = _path(data, "both")[site]
    return theory.entry_mw(table["capacity_mw"].to_numpy(), table[f"{kind}_profit_per_mw_year"].to_numpy())


def _entry(data: Data, measure: Measure) -> Iterator[Row]:
    def cost(site: str, kind: str, mw: float | None = None) -> Callable[[], float]:
        table = _path(data, "both")[site]
        costs = table["capacity_mw"], table[f"{kind}_cost_per_mwh"]
        return lambda: float(np.interp(mw or _entry_mw(data, site, kind), *costs))

    for number, site, kind, mw, price in (
        (54, "wind", "average", "2175", "73"),
        (56, "wind", "marginal", "1620", "75"),
        (59, "solar", "average", "1325", "65"),
    ):
        about = f"{site} entry, {_ACCESS[kind]}"
        yield measure(number, f"Queensland: {about}", "MW", mw, partial(_entry_mw, data, site, kind))
        yield measure(number + 1, f"Queensland: cost at {about}", "AUD/MWh", price, cost(site, kind))
    note = "Our plant always stops when the price is negative."
    for number, about, mw in ((61, "", "630"), (62, ", with negative prices", "500")):
        solar = partial(_entry_mw, data, "solar", "marginal")
        yield measure(number, f"Queensland: solar entry, priority{about}", "MW", mw, solar, note)
    yield measure(58, "Queensland: marginal cost, 2,175 MW wind", "AUD/MWh", "100", cost("wind", "marginal", 2175))
    yield measure(63, "Queensland: marginal cost, 1,325 MW solar", "AUD/MWh", "87", cost("solar", "marginal", 1325))


def charts(data: Data) -> Iterator[Chart]:
    note = data.note("queensland")
    names = ["None, wind first", *(f"{100 * cap:g}" for cap in _CAPS[1:])]
    bars = [
        Line(site.capitalize(), names, [_mix(data, cap)["capacity_mw"][site] for cap in _CAPS], colour, Style.BARS)
        for site, colour in _COLOURS.items()
    ]
    first, last = (_mix(data, cap)["delivered_mwh"].sum() for cap in (_CAPS[0], _CAPS[-1]))
    yield Chart(
        f"Allowing 3 points of curtailment gets {last / first - 1:.0%} more output through the same line",
        [Panel("Curtailment allowed, % of capacity", "Best capacity, MW", bars)],
        [f"After EPRG 2322, figure 3. {note}"],
    )
    yield _capacity_factors(data, note)
    yield _entry_costs()
    yield _long_run_curves(data, note)


def _capacity_factors(data: Data, note: str) -> Chart:
    tables = {site: _path(data, site)[site] for site in _START}
    titles = {"wind": "With 280 MW of solar", "solar": "With 1,400 MW of wind"}
    return Chart(
        f"At 3,300 MW, wind's capacity factor is {_average_at_end(data, 'wind'):.1f}% on average, and "
        f"{_last_step(data):.1f}% for the last 10 MW",
        [
            Panel(
                f"{site.capitalize()}, MW",
                "Capacity factor, %",
                lines(table, CAPACITY_FACTORS, 100),
                titles[site],
                y_range=(0, 40),
            )
            for site, table in tables.items()
        ],
        [f"After EPRG 2322, figures 4 and 5. {note}"],
    )


def _entry_costs() -> Chart:
    drawn = []
    for (plant, colour), least in zip(_COLOURS.items(), (0.15, 0.08), strict=True):
        shares = np.linspace(least, _PLANTS[plant][2], 21)
        drawn.append(Line(plant.capitalize(), 100 * shares, [_price(plant, share) for share in shares], colour))
    drawn.append(Line("Wind, as printed", [35, 29.6, 15], [69.3, 76.5, 161.9], _COLOURS["wind"], Style.DOTS))
    drawn.append(Line("Solar, as printed", [26.5], [60], _COLOURS["solar"], Style.DOTS))
    return Chart(
        f"Project finance gives {_price('wind'):.1f} AUD/MWh for wind and {_price('solar'):.1f} for solar, where the "
        "paper prints 69.3 and 60",
        [Panel("Capacity factor, %", "Entry price, AUD/MWh", drawn)],
        [f"After EPRG 2322, figure 6. {_ASSUMED}"],
    )


def _long_run_curves(data: Data, note: str) -> Chart:
    series = {
        f"{kind}_{money}_per_mwh": (f"{kind.capitalize()} {money}", colour, style)
        for kind, colour in (("average", colours.AVERAGE), ("marginal", colours.MARGINAL))
        for money, style in (("cost", Style.SOLID), ("revenue", Style.DASHED))
    }
    panels = []
    for site in _START:
        marks = {}
        for kind, access in _ACCESS.items():
            with suppress(InputError):
                marks[access] = _entry_mw(data, site, kind)
        drawn = lines(_path(data, "both")[site], series)
        panels.append(Panel(f"{site.capitalize()}, MW", "AUD/MWh", drawn, marks=marks, y_range=(40, 120)))
    stops = " and ".join(f"{round(mw, -1):,.0f} MW under {access}" for access, mw in panels[0].marks.items())
    return Chart(
        f"As wind and solar grow in equal steps, wind stops at {stops or 'no point on this path'}",
        panels,
        [f"After EPRG 2322, figures 7 and 8. {note}"],
    )
