"""Recomputes Simshauser and Newbery, EPRG 2322, on a renewable energy zone and project finance. Money is in AUD."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm import InputError, Scenario
from experiments import hourly, theory
from experiments.output.charts import Chart
from experiments.papers.charts import eprg2322 as charts
from experiments.papers.data import QUEENSLAND_FILE, HourlyData
from experiments.papers.rounding import Span, span
from experiments.papers.rows import Measure, Row, assumed, matches, misprint
from experiments.papers.slips import Slip


class _Rating(NamedTuple):
    """One circuit's ratings in a season, and the MW that the paper prints for one circuit and for the line."""

    normal_amps: float
    emergency_amps: float
    printed_circuit_mw: str
    printed_limit_mw: str


class _Plant(NamedTuple):
    """The paper's inputs for the project finance of wind or solar."""

    capital_per_mw: float
    fixed_om_per_mw_year: float
    capacity_factor: float
    loss_factor: float


_RATINGS = {
    "summer": _Rating(1734, 2582, "768", "1536"),
    "mild seasons": _Rating(1981, 2774, "878", "1756"),
    "winter": _Rating(2162, 2922, "958", "1916"),
}
_PLANTS = {"wind": _Plant(2800e3, 29_940, 0.35, 0.98), "solar": _Plant(1600e3, 20_000, 0.265, 0.97)}
_FINANCING = theory.Financing(inflation=0.0275, tax_rate=0.3)
_LIFE_YEARS = 30
_ASSUMPTIONS = "We take 30% tax, a life of 30 years and inflation of 2.75%, which is chosen to fit wind."

_ZONE = "western_downs"
_CAPS = (0, 0.001, 0.01, 0.03)
"""The caps on curtailment at which the paper finds the best mix, as shares of capacity."""
_RECORD_YEARS = 5
"""The paper states output over the whole of its record."""
_START_MW = {"wind": 1400, "solar": 280}
_END_MW = {"wind": {"wind": 3300}, "solar": {"solar": 2280}, "both": {"wind": 3300, "solar": 2180}}
"""The end of each path of growth, by what grows along it. Every path starts at `_START_MW`."""
_STEP_MW = 50
"""The step along a path. The paper's steps are 5 or 10 MW, so we interpolate between ours."""
_LAST_STEP_MW = 10
_ACCESS = {"average": "pro rata", "marginal": "priority"}
"""The rule of access under which an entrant earns the average MW's profit, or the marginal MW's."""


def rows(data: HourlyData) -> Iterator[Row]:
    """The paper's rows."""
    yield from _ratings()
    yield from _entry_prices()
    measure = data.measure(QUEENSLAND_FILE, data.queensland)
    yield from _best_mixes(data.queensland, measure)
    yield from _output_and_prices(data.queensland, measure)
    yield from _where_entry_stops(data.queensland, measure)


def _limit_mw(rating: _Rating) -> Span:
    """The line's limit. The paper rounds one circuit to a MW and then doubles it, which can move it by a MW."""
    limit_mw = theory.line_limit_mw(rating.normal_amps, rating.emergency_amps)
    return Span(limit_mw, limit_mw - 1, limit_mw + 1)


def _ratings() -> Iterator[Row]:
    """What the zone's line may carry in each season."""
    for number, (season, rating) in zip((1, 3, 5), _RATINGS.items(), strict=True):
        circuit_mw = theory.circuit_mw(rating.normal_amps)
        yield matches(number, f"one circuit, {season}", "MW", rating.printed_circuit_mw, circuit_mw)
        yield matches(number + 1, f"the line's limit, {season}", "MW", rating.printed_limit_mw, _limit_mw(rating))
    limit_mw, emergency_mw = _limit_mw(_RATINGS["summer"]), theory.circuit_mw(_RATINGS["summer"].emergency_amps)
    note = "The paper has 1,536 everywhere else, so no result depends on it."
    yield misprint(7, "the summer limit, as listed", "MW", "1534", limit_mw, 1536, Slip.SUMMER_LIMIT, note)
    yield matches(8, "one circuit in an emergency, summer", "MW", "1144", emergency_mw)
    yield matches(9, "reserve called if a circuit fails", "MW", "392", limit_mw.value - emergency_mw)


def _entry_price(site: str, capacity_factor: float | None = None) -> float:
    """The price per MWh at which wind or solar breaks even, by default with no curtailment."""
    plant = _PLANTS[site]
    finance = theory.project_finance(plant.capital_per_mw, plant.fixed_om_per_mw_year, _LIFE_YEARS, _FINANCING)
    return theory.entry_price_per_mwh(finance, capacity_factor or plant.capacity_factor, plant.loss_factor)


def _entry_prices() -> Iterator[Row]:
    def with_curtailment(price: float, potential: float, delivered: float) -> float:
        return price * _entry_price("wind", delivered) / _entry_price("wind", potential)

    unit = "AUD/MWh"
    yield assumed(10, "entry price, wind", unit, "69.3", _entry_price("wind"), _ASSUMPTIONS)
    note = f"{_ASSUMPTIONS} On assumptions shared with wind, solar does not fit."
    yield assumed(11, "entry price, solar", unit, "60.0", _entry_price("solar"), note)
    yield assumed(12, "entry price, wind at 15%", unit, "161.9", _entry_price("wind", 0.15), _ASSUMPTIONS)
    price = span(with_curtailment, "69.3", "0.35", "0.296")
    note = "The price is in inverse proportion to output, so 69.3 at 35% fixes it. The printed one needs 31.7%."
    yield misprint(13, "entry price, wind at 29.6%", unit, "76.5", price, 81.94, Slip.ENTRY_PRICE, note)


# The mixes and the paths are slow to find, and several rows and figures use each. So one scenario's are cached.
@lru_cache(maxsize=len(_CAPS))
def _best_mix(scenario: Scenario, cap: float) -> pd.DataFrame:
    """The mix that gives most output within a cap. With no curtailment allowed, the paper sizes wind first."""
    return hourly.zone_mix(scenario, _ZONE, cap, in_order=cap == 0)


@lru_cache(maxsize=len(_END_MW))
def _path(scenario: Scenario, growing: str) -> dict[str, pd.DataFrame]:
    """The figures of each site that grows along one of the paths in `_END_MW`."""
    end_mw = _END_MW[growing]
    first_site = next(iter(end_mw))
    points = (end_mw[first_site] - _START_MW[first_site]) // _STEP_MW + 1
    table = hourly.growth(hourly.Snapshot(scenario, _START_MW), end_mw, points)
    return {str(site): own_rows for site, own_rows in table.groupby("site")}


def _best_mixes(scenario: Scenario, measure: Measure) -> Iterator[Row]:
    def capacity_mw(cap: float, site: str) -> float:
        return float(_best_mix(scenario, cap)["capacity_mw"][site])

    def output_gwh(cap: float) -> float:
        return _RECORD_YEARS * float(_best_mix(scenario, cap)["delivered_mwh"].sum()) / 1000

    for number, cap, wind, solar, output in (
        (14, 0, "1890", "160", "30700"),
        (17, 0.001, "1700", "580", "32600"),
        (20, 0.01, "1880", "1090", "40200"),
    ):
        case = f"{100 * cap:g}% curtailed"
        yield measure(number, f"Queensland: best wind, {case}", "MW", wind, partial(capacity_mw, cap, "wind"))
        yield measure(number + 1, f"Queensland: best solar, {case}", "MW", solar, partial(capacity_mw, cap, "solar"))
        yield measure(number + 2, f"Queensland: five years' output, {case}", "GWh", output, partial(output_gwh, cap))
    yield measure(23, "Queensland: five years' output, 3% curtailed", "GWh", "49900", partial(output_gwh, 0.03))


def _average_percent_at_end(scenario: Scenario, growing: str) -> float:
    """Wind's average capacity factor at the end of a path, in percent."""
    return 100 * float(_path(scenario, growing)["wind"]["average_capacity_factor"].iloc[-1])


def _marginal_percent_at_end(scenario: Scenario) -> float:
    """The capacity factor of the paper's last step on the path where wind alone grows, in percent."""
    end_mw = _END_MW["wind"]["wind"]
    before = hourly.Snapshot(scenario, _START_MW | {"wind": end_mw - _LAST_STEP_MW}).accounts
    after = hourly.Snapshot(scenario, _START_MW | {"wind": end_mw}).accounts
    return 100 * theory.capacity_factor(after.delivered_mwh - before.delivered_mwh, _LAST_STEP_MW)


def _output_and_prices(scenario: Scenario, measure: Measure) -> Iterator[Row]:
    """How the zone's wind and solar vary, what they deliver, and what they earn."""

    def correlation() -> float:
        wind, solar = scenario.sites
        return float(np.corrcoef(wind.availability, solar.availability)[0, 1])

    def onset_mw() -> float:
        with_solar = hourly.Snapshot(scenario, {"solar": _START_MW["solar"]})
        return float(hourly.zone_mix(with_solar, _ZONE, cap=0, in_order=True)["capacity_mw"]["wind"])

    yield measure(27, "Queensland: correlation of wind and solar", "ratio", "-0.28", correlation)
    yield measure(37, "Queensland: wind at which curtailment starts", "MW", "1500", onset_mw)

    quantity, note = "capacity factor, 3,300 MW wind", "As in the paper, it is that of the last 10 MW."
    average, marginal = partial(_average_percent_at_end, scenario), partial(_marginal_percent_at_end, scenario)
    yield measure(38, f"Queensland: average {quantity}", "%", "29.8", lambda: average("wind"))
    yield measure(39, f"Queensland: marginal {quantity}", "%", "15.0", marginal, note)
    yield measure(52, f"Queensland: average {quantity}, equal steps", "%", "29.6", lambda: average("both"))

    revenue_per_mwh = cache(lambda: hourly.site_figures(scenario)["average_revenue_per_mwh"])
    yield measure(50, "Queensland: price earned by wind", "AUD/MWh", "76.73", lambda: revenue_per_mwh()["wind"])
    yield measure(51, "Queensland: price earned by solar", "AUD/MWh", "70.23", lambda: revenue_per_mwh()["solar"])


def _entry_mw(path: pd.DataFrame, kind: str) -> float:
    """The capacity on a site's path at which the "average" or the "marginal" MW stops making a profit."""
    return theory.entry_mw(path["capacity_mw"].to_numpy(), path[f"{kind}_profit_per_mw_year"].to_numpy())


def _cost_per_mwh(path: pd.DataFrame, kind: str, mw: float | None = None) -> float:
    """The "average" or the "marginal" cost at a capacity on a site's path, by default where entry stops."""
    return float(np.interp(mw or _entry_mw(path, kind), path["capacity_mw"], path[f"{kind}_cost_per_mwh"]))


def _where_entry_stops(scenario: Scenario, measure: Measure) -> Iterator[Row]:
    """Where each rule of access stops entry, and the cost there, as wind and solar grow together."""
    paths, unit = _path(scenario, "both"), "AUD/MWh"
    for number, site, kind, printed_mw, printed_cost in (
        (54, "wind", "average", "2175", "73"),
        (56, "wind", "marginal", "1620", "75"),
        (59, "solar", "average", "1325", "65"),
    ):
        case, path = f"{site} entry, {_ACCESS[kind]}", paths[site]
        yield measure(number, f"Queensland: {case}", "MW", printed_mw, partial(_entry_mw, path, kind))
        yield measure(number + 1, f"Queensland: cost at {case}", unit, printed_cost, partial(_cost_per_mwh, path, kind))

    solar_mw, note = (
        partial(_entry_mw, paths["solar"], "marginal"),
        "Our plant always stops when the price is negative.",
    )
    yield measure(61, "Queensland: solar entry, priority", "MW", "630", solar_mw, note)
    yield measure(62, "Queensland: solar entry, priority, with negative prices", "MW", "500", solar_mw, note)

    wind_cost = partial(_cost_per_mwh, paths["wind"], "marginal", mw=2175)
    solar_cost = partial(_cost_per_mwh, paths["solar"], "marginal", mw=1325)
    yield measure(58, "Queensland: marginal cost, 2,175 MW wind", unit, "100", wind_cost)
    yield measure(63, "Queensland: marginal cost, 1,325 MW solar", unit, "87", solar_cost)


def figures(data: HourlyData) -> Iterator[Chart]:
    """The paper's figures, with the numbers that they draw."""
    scenario, note = data.queensland, data.note(QUEENSLAND_FILE)
    yield charts.best_mix({cap: _best_mix(scenario, cap) for cap in _CAPS}, note)

    alone = {site: _path(scenario, site)[site] for site in _START_MW}
    average, marginal = _average_percent_at_end(scenario, "wind"), _marginal_percent_at_end(scenario)
    yield charts.capacity_factors(alone, average, marginal, note)

    prices = {"wind": _entry_price_curve("wind", lowest=0.15), "solar": _entry_price_curve("solar", lowest=0.08)}
    yield charts.entry_costs(prices, _ASSUMPTIONS)

    together = {site: _path(scenario, "both")[site] for site in _START_MW}
    yield charts.long_run_curves(together, {site: _entry_mw_by_access(path) for site, path in together.items()}, note)


def _entry_price_curve(site: str, lowest: float) -> "pd.Series[float]":
    """The entry price by capacity factor, from the `lowest` up to the potential one."""
    capacity_factors = np.linspace(lowest, _PLANTS[site].capacity_factor, 21)
    return pd.Series([_entry_price(site, share) for share in capacity_factors], index=capacity_factors)


def _entry_mw_by_access(path: pd.DataFrame) -> dict[str, float]:
    """The capacity at which entry stops, for each rule of access that stops it somewhere on the path."""
    entry_mw = {}
    for kind, access in _ACCESS.items():
        with suppress(InputError):
            entry_mw[access] = _entry_mw(path, kind)
    return entry_mw
