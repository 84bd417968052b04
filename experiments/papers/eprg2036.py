"""Newbery, EPRG 2036: marginal curtailment, the corrective charge, the capacity credit and learning."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import count, product

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR
from experiments import hourly, theory
from experiments.output import colours
from experiments.output.charts import Chart, Line, Panel, Style, duration
from experiments.papers.data import IRISH_WIND_MW, Data
from experiments.papers.rounding import span
from experiments.papers.rows import Row, assumed, matches, misprint
from experiments.papers.slips import Slip

FIGURES = ("2036_linear_model.png", "2036_corrective_charge.png", "2036_capacity_credit.png")
_WIND, _CAPACITY_FACTOR, _WIND_COST, _WIND_PER_MWH = IRISH_WIND_MW, 0.284, 120_132, 7
_COSTS = theory.ThermalCosts(
    baseload_per_mw_year=85_218, baseload_per_mwh=61, peaker_per_mw_year=37_012, peaker_per_mwh=91, reliability_hours=8
)
_from_peak, _from_spill = (
    partial(make, _WIND) for make in (theory.LinearCurtailment.from_peak, theory.LinearCurtailment.from_spill)
)
_BASE, _AMBITIOUS = _from_peak(2581, 2678, 0.47), _from_peak(1900, 1762, 0.37)
_TABLE_A1 = {
    6893: ("108 59 110 10", "0.031 0.035 0.038 0.053", "42 25.6 52.8 6.6"),
    7000: ("85 55 93 8", "0.031 0.033 0.040 0.040", "33.3 22.7 46.2 4.0"),
    7600: ("19 22 12 0", "0.024 0.028 0.036 0", "5.6 7.7 5.3 0"),
    7800: ("11.5 12.5 6 0", "0.019 0.025 0.047 0", "2.8 0.5 0.4 0"),
}
"""By firm MW: each year's hours of lost load, wind's capacity factor in them, and the credit printed."""
_RIGHT_IN_A1 = {56: 3.906, 57: 3.525}


def rows(data: Data) -> Iterator[Row]:
    yield from _measured(data, "base", (1, 2, 3, 4, 9), "2581 3388 0.47 44.1 34.3")
    yield from _measured(data, "ambitious", (5, 6, 7, 8, 10), "1900 1674 0.37 49.6 46")
    at = data.irish_cases["base"]
    yield data.measure("ireland", at.scenario)(
        11, "Ireland: hours added by a MW, base", "h/MW", "0.46", lambda: hourly.calibrate(at, "wind").hours_per_mw
    )
    yield from _linear_model()
    yield from _charge()
    yield from _capacity_credit()
    yield from _learning()


def _measured(data: Data, case: str, numbers: tuple[int, ...], printed: str) -> Iterator[Row]:
    at = data.irish_cases[case]
    export_mw = at.system.export_mw.mean()
    measure = data.measure("ireland", at.scenario, f"A flat export of {export_mw:.0f} MW stands for links and storage.")
    found = cache(lambda: hourly.calibrate(at, "wind"))
    demand_mw, wind = at.system.demand_mw[0], at.scenario.sites[0].availability
    by_demand = wind[demand_mw > np.quantile(demand_mw, 1 - _COSTS.peaker_hours / HOURS_PER_YEAR)].mean()
    note = f"The peaker runs when residual demand is highest. In the hours of highest demand it is {by_demand:.1%}."
    cells = [
        ("curtailed hours", "h", lambda: found().curve.reference_hours, ""),
        ("spill", "GWh", lambda: found().curve.spill_mwh(_WIND) / 1000, ""),
        ("slope", "MW/MW", lambda: found().curve.slope, ""),
        (
            "wind when the peaker runs",
            "%",
            lambda: 100 * hourly.screening(at, _COSTS).peak_capacity_factor["wind"],
            note,
        ),
        ("wind at the edge of curtailment", "%", lambda: 100 * found().edge_capacity_factor, ""),
    ]
    for number, shown, (quantity, unit, compute, more) in zip(numbers, printed.split(), cells, strict=True):
        yield measure(number, f"Ireland: {quantity}, {case}", unit, shown, compute, more)


def _linear_model() -> Iterator[Row]:
    by_spill, wide, potential = _from_spill(2581, 3388e3, 0.47), _from_spill(2581, 3388e3, 0.53), 25_437e3
    yield matches(12, "time curtailed, base", "%", "29.4", 100 * _BASE.curtailed_hours(_WIND) / HOURS_PER_YEAR)
    note = "It is 2% above what eq. 10 gives. The onset and the charge build on the printed figure."
    found = span(lambda hours, mwh: _from_spill(hours, mwh, 0.47).curtailed_mw(_WIND), "2581", "3388e3")
    yield misprint(13, "peak curtailment, base", "MW", "2678", found, 2625.3, Slip.PEAK_CURTAILMENT, note)
    yield matches(14, "peak curtailment, ambitious", "MW", "1762", _from_spill(1900, 1674e3, 0.37).curtailed_mw(_WIND))
    yield matches(15, "onset, base", "MW", "4535", span(lambda mw: _from_peak(2581, mw, 0.47).onset_mw, "2678"))
    yield matches(16, "hours added by a MW", "h/MW", "0.45", _BASE.hours_per_mw)
    yield matches(17, "hours added by a MW, slope 0.53", "h/MW", "0.51", _from_peak(2581, 2678, 0.53).hours_per_mw)
    lost = {case: theory.capacity_factor(mwh, _WIND) for case, mwh in (("base", 3388e3), ("ambitious", 1674e3))}
    for number, (case, share, left) in zip(
        (19, 21), (("base", "13.3", "24.6"), ("ambitious", "6.6", "26.5")), strict=True
    ):
        of_potential = 100 * lost[case] / theory.capacity_factor(potential, _WIND)
        yield matches(number, f"average curtailment, {case}", "% of potential", share, of_potential)
        yield matches(number + 1, f"average capacity factor, {case}", "%", left, 100 * (_CAPACITY_FACTOR - lost[case]))
    yield matches(23, "average curtailment, base", "% of capacity", "3.8", 100 * lost["base"])
    yield matches(
        24, "marginal curtailment, base", "MWh/MW", "1213", HOURS_PER_YEAR * _BASE.marginal_curtailment(_WIND)
    )
    yield matches(26, "marginal curtailment, base", "% of potential", "48.8", _marginal_percent(0.47, 2581))
    note = f"It is from the spill. The printed peak gives {_BASE.marginal_to_average_ratio(_WIND):.2f}."
    yield matches(
        27, "marginal over average, base", "ratio", "3.66", by_spill.marginal_to_average_ratio(_WIND), note=note
    )
    note = "The text says just under four."
    yield matches(
        28, "marginal over average, slope 0.53", "ratio", "4", wide.marginal_to_average_ratio(_WIND), note=note
    )
    yield from _ambitious()


def _marginal_percent(slope: float, hours: float, potential: float = _CAPACITY_FACTOR) -> float:
    """Marginal curtailment as a percentage of potential output. It does not depend on the curve's peak."""
    return 100 * replace(_BASE, slope=slope, reference_hours=hours).marginal_curtailment(_WIND) / potential


def _ambitious() -> Iterator[Row]:
    unit = "% of potential"
    found = span(partial(_marginal_percent, hours=1900), "0.37")
    yield matches(29, "marginal curtailment, ambitious", unit, "28.2", found)
    about = 30, "marginal curtailment by eq. 13, ambitious", unit, "24.9"
    found = span(_marginal_percent, "0.37", "1900", "0.284")
    cause = "The spill, 1,674, which the paper puts where the hours, 1,900, belong,", _marginal_percent(0.37, 1674)
    yield misprint(*about, found, 28.26, Slip.MARGINAL_CURTAILMENT, cause=cause)
    ratio, note = _AMBITIOUS.marginal_to_average_ratio(_WIND), "The text says over four."
    yield matches(31, "marginal over average, ambitious", "ratio", "4", ratio, note=note)
    note = "The paper's own marginal curtailment of 28.2% needs 0.37, as its table 1 has. The charge uses 0.31."
    found = span(lambda percent, *rest: percent / _marginal_percent(1, *rest), "28.2", "1900", "0.284")
    yield misprint(41, "slope, ambitious", "MW/MW", "0.31", found, 0.369, Slip.AMBITIOUS_SLOPE, note)


def _published_charges() -> tuple[float, float]:
    return (
        theory.corrective_charge_as_published(_BASE, _COSTS.baseload_per_mwh, 0.75, 0.35),
        theory.corrective_charge_as_published(_from_peak(1900, 1762, 0.31), _COSTS.baseload_per_mwh, 0.85, 0.37),
    )


def _charge() -> Iterator[Row]:
    yield matches(34, "the peaker's hours", "h", "1607", _COSTS.peaker_hours)
    note = f"The value of lost load, which is not printed, is {_COSTS.value_of_lost_load:,} EUR/MWh."
    yield matches(37, "baseload's profit", "EUR/MW/yr", "0", _COSTS.baseload_profit_per_mw_year, note=note)
    _, ambitious = _published_charges()
    base = span(partial(theory.corrective_charge_as_published, _BASE, _COSTS.baseload_per_mwh, 0.75), "0.35")
    note = "AS PUBLISHED. The term vanishes once the fuel burnt in curtailed hours is counted."
    yield matches(38, "corrective charge, base", "EUR/MW/yr", "24461", base, note)
    yield matches(40, "corrective charge, ambitious", "EUR/MW/yr", "11582", ambitious, note=note)
    yield matches(
        42, "corrective charge over wind's fixed cost, ambitious", "%", "10", 100 * ambitious / _WIND_COST, note=note
    )
    note = f"{note} It takes wind at the edge of curtailment from table 1, 34.3%, where the text has 35%."
    by_table = theory.corrective_charge_as_published(_BASE, _COSTS.baseload_per_mwh, 0.75, 0.343)
    yield matches(
        39, "corrective charge over wind's fixed cost, base", "%", "20", 100 * by_table / _WIND_COST, note=note
    )


def _credit(*hours_then_factors: float) -> float:
    """The capacity credit, in percent, over the years that are given."""
    hours, factors = np.reshape(hours_then_factors, (2, -1))
    return 100 * theory.capacity_credit(hours, factors, _COSTS.reliability_hours)


def _capacity_credit() -> Iterator[Row]:
    numbers = count(43)
    for firm_mw, columns in _TABLE_A1.items():
        years = zip(("2015-16", "2016-17", "2017-18", "2026"), *map(str.split, columns), strict=True)
        for year, hours, factor, shown in years:
            credit = span(_credit, hours, factor)
            about = (number := next(numbers)), f"capacity credit, {firm_mw:,} MW firm, {year}", "%", shown, credit
            if number in _RIGHT_IN_A1:
                cause = "Dividing by the 8 hours twice", credit.value / _COSTS.reliability_hours
                yield misprint(*about, _RIGHT_IN_A1[number], Slip.CAPACITY_CREDIT, cause=cause)
            else:
                yield matches(*about)
    hours, factors, _ = _TABLE_A1[7800]
    mean = span(lambda official, *years: _credit(*years) / official, "9.6", *hours.split(), *factors.split())
    note = "The text says about a quarter, which holds once the two misprints are mended."
    yield matches(61, "mean credit over the official 9.6%", "ratio", "0.25", mean, note)


def _learning() -> Iterator[Row]:
    yield matches(63, "learning exponent", "ratio", "0.34", theory.fitted_learning_exponent(1913, 1497, 600, 542 / 179))
    cost = span(partial(theory.learnt_cost, 1497, 600, 1787 / 542), "0.34")
    yield matches(64, "unit cost in 2030", "USD/kW", "1196", cost)
    yield matches(65, "learning rate", "%", "20", span(lambda exponent: 100 * theory.learning_rate(exponent), "0.34"))
    yield matches(66, "exponent at a learning rate of 7%", "ratio", "0.105", theory.learning_exponent(0.07))
    yield matches(67, "exponent at a learning rate of 12%", "ratio", "0.184", theory.learning_exponent(0.12))
    subsidy = partial(
        theory.learning_subsidy_share,
        floor_share=0.4,
        growth=math.log(5044 / 542) / 32,
        later_growth=0.0175,
        saturation_year=32,
        last_year=35,
        discount_rate=0.03,
    )
    note = "No growth rate is stated. We take 6.97%, from the paper's capacities in 2018 and 2050, and then 1.75%."
    cases = zip(product((0, 8), (0.105, 0.184, 0.34)), ["9", "14", "22", "7", "10", "16"], strict=True)
    for number, ((year, exponent), printed) in enumerate(cases, start=68):
        quantity = f"learning subsidy in {2018 + year}, exponent {exponent}"
        yield assumed(number, quantity, "% of capital cost", printed, 100 * subsidy(year, exponent=exponent), note)


def charts(data: Data) -> Iterator[Chart]:
    yield _linear_chart(data)
    yield _charge_chart(data)
    yield _credit_chart(data)


def _linear_chart(data: Data) -> Chart:
    at, lines = data.irish_cases["base"], []
    curve = hourly.calibrate(at, "wind").curve
    for mw, colour in ((_WIND + 1000, colours.RED), (_WIND, colours.GREY), (_WIND - 1000, colours.SKY)):
        lost_mw = hourly.Snapshot(at.scenario, {"wind": mw}).curtailed_mw[0]
        ends = [0, curve.curtailed_hours(mw)]
        lines.append(Line(f"{mw:,} MW, hourly", *duration(lost_mw, only_positive=True), colour))
        lines.append(
            Line(f"{mw:,} MW, linear", ends, [curve.curtailed_mw(mw, one) for one in ends], colour, Style.DASHED)
        )
    return Chart(
        f"The last MW of Irish wind loses {curve.marginal_to_average_ratio(_WIND):.1f} times as much as the average MW",
        [Panel("Hours a year", "Wind curtailed, MW", lines)],
        [f"After EPRG 2036, figure 1. The line is calibrated at {_WIND:,} MW. {data.note('ireland')}"],
    )


def _charge_chart(data: Data) -> Chart:
    names = [
        "Charge as published, on the paper's inputs",
        "Charge as published, on these hours",
        "Hourly wedge, selling at the market price",
        "Hourly wedge, on a contract at 61 EUR/MWh",
        "Formula for the wedge on that contract",
    ]
    bars, found = [], []
    for (case, at), published, colour in zip(
        data.irish_cases.items(), _published_charges(), (colours.RED, colours.SKY), strict=True
    ):
        fitted, contract = hourly.calibrate(at, "wind"), hourly.site_figures(at).iloc[0]
        merchant = hourly.site_figures(data.ireland(case, {"support": {"scheme": "merchant"}})).iloc[0]
        snsp_limit, price = at.scenario.spec.market.snsp_limit, _COSTS.baseload_per_mwh
        lost = contract["average_curtailment"], contract["marginal_curtailment"]
        found.append(
            [
                published,
                theory.corrective_charge_as_published(fitted.curve, price, snsp_limit, fitted.edge_capacity_factor),
                merchant["wedge_per_mw_year"],
                contract["wedge_per_mw_year"],
                theory.contract_wedge_per_mw_year(price, _WIND_PER_MWH, *lost),
            ]
        )
        bars.append(Line(case.capitalize(), names, found[-1], colour, Style.BARS))
    market, on_contract = (round(one, -2) + 0.0 for one in found[0][2:4])
    return Chart(
        f"In the base case, the next MW is overpaid by {market:,.0f} EUR a year if it sells at the market price, "
        "and by "
        f"{on_contract:,.0f} on a contract paid on output",
        [Panel("", "EUR per MW-year", bars)],
        [f"After EPRG 2036, section 4, with {_WIND:,} MW of wind. {data.note('ireland')}"],
    )


def _credit_chart(data: Data) -> Chart:
    found = hourly.capacity_credit(data.irish_years, "wind", _COSTS.reliability_hours, level_demand=True)
    years = found.years
    hours = Line("Hours", years.index, years["lost_load_hours"], colours.GREY, Style.BARS)
    wind = Line("Wind", years.index, 100 * years["capacity_factor"], colours.SKY, Style.BARS)
    return Chart(
        f"The last MW of wind replaces {found.credit:.1%} of a firm MW, against the official 9.6%",
        [
            Panel("Weather year", "Hours", [hours], f"Lost load, with {found.firm_mw:,.0f} MW firm"),
            Panel("Weather year", "Capacity factor, %", [wind], "Wind in those hours"),
        ],
        [f"After EPRG 2036, table A1. Each year's demand is scaled to the same mean. {data.note('years')}"],
    )
