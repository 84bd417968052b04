"""Recomputes Newbery, EPRG 2036, on marginal curtailment, the corrective charge, the capacity credit and learning.

Money is in EUR. The spill is the energy that is curtailed in a year.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import count, product
from typing import NamedTuple

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR
from experiments import hourly, theory
from experiments.output.charts import Chart
from experiments.papers.charts import eprg2036 as charts
from experiments.papers.data import IRELAND_FILE, IRELAND_TEN_YEARS_FILE, IRISH_WIND_MW, HourlyData
from experiments.papers.rounding import span
from experiments.papers.rows import Mistake, Row, assumed, matches, misprint
from experiments.papers.slips import Slip


class _LostLoad(NamedTuple):
    """What table A1 prints for one firm capacity. Each field follows the order of `_WEATHER_YEARS`."""

    hours: tuple[str, ...]
    capacity_factors: tuple[str, ...]
    """Wind's capacity factor in those hours."""
    credits: tuple[str, ...]
    """The capacity credit, in percent."""


_CAPACITY_FACTOR = 0.284
"""Irish wind's potential capacity factor."""
_WIND_COST_PER_MW_YEAR = 120_132
_WIND_COST_PER_MWH = 7
_COSTS = theory.ThermalCosts(
    baseload_per_mw_year=85_218, baseload_per_mwh=61, peaker_per_mw_year=37_012, peaker_per_mwh=91, reliability_hours=8
)

_from_peak = partial(theory.LinearCurtailment.from_peak, IRISH_WIND_MW)
_from_spill = partial(theory.LinearCurtailment.from_spill, IRISH_WIND_MW)
_BASE = _from_peak(hours=2581, peak_mw=2678, slope=0.47)
_AMBITIOUS = _from_peak(hours=1900, peak_mw=1762, slope=0.37)
_BASE_SPILL_MWH = 3388e3
_AMBITIOUS_SPILL_MWH = 1674e3
_POTENTIAL_MWH = 25_437e3

_SIMULATED = {
    "base": ((1, "2581"), (2, "3388"), (3, "0.47"), (4, "44.1"), (9, "34.3")),
    "ambitious": ((5, "1900"), (6, "1674"), (7, "0.37"), (8, "49.6"), (10, "46")),
}
"""The row's number and the printed value, for each result of the paper's simulation, in the order of `_measured`."""

_WEATHER_YEARS = ("2015-16", "2016-17", "2017-18", "2026")
_TABLE_A1 = {
    6893: _LostLoad(("108", "59", "110", "10"), ("0.031", "0.035", "0.038", "0.053"), ("42", "25.6", "52.8", "6.6")),
    7000: _LostLoad(("85", "55", "93", "8"), ("0.031", "0.033", "0.040", "0.040"), ("33.3", "22.7", "46.2", "4.0")),
    7600: _LostLoad(("19", "22", "12", "0"), ("0.024", "0.028", "0.036", "0"), ("5.6", "7.7", "5.3", "0")),
    7800: _LostLoad(("11.5", "12.5", "6", "0"), ("0.019", "0.025", "0.047", "0"), ("2.8", "0.5", "0.4", "0")),
}
"""Table A1, by the MW of firm capacity."""
_RIGHT_IN_TABLE_A1 = {56: 3.906, 57: 3.525}
"""The credits that the table should have printed, by the number of the row that it misprints."""


def rows(data: HourlyData) -> Iterator[Row]:
    """The paper's rows."""
    for case in _SIMULATED:
        yield from _measured(data, case)
    yield _measured_hours_per_mw(data)
    yield from _linear_model()
    yield from _average_curtailment()
    yield from _base_marginal_curtailment()
    yield from _ambitious_marginal_curtailment()
    yield from _screening()
    yield from _corrective_charge()
    yield from _capacity_credit()
    yield from _learning_curve()
    yield from _learning_subsidy()


def _measured(data: HourlyData, case: str) -> Iterator[Row]:
    """The results of the paper's hourly simulation of one case."""
    fleet = data.irish_fleets[case]
    caveat = f"A flat export of {fleet.system.export_mw.mean():.0f} MW stands for links and storage."
    measure = data.measure(IRELAND_FILE, fleet.scenario, caveat)
    # The calibration is made inside each row, so that a row can report data on which there is none.
    calibration = cache(lambda: hourly.calibrate(fleet, "wind"))

    def percent_with_peaker() -> float:
        return 100 * hourly.screening(fleet, _COSTS).peak_capacity_factor["wind"]

    demand_mw, availability = fleet.system.demand_mw[0], fleet.scenario.sites[0].availability
    is_high_demand = demand_mw > np.quantile(demand_mw, 1 - _COSTS.peaker_hours / HOURS_PER_YEAR)
    peaker_note = (
        "The peaker runs when residual demand is highest. "
        f"In the hours of highest demand it is {availability[is_high_demand].mean():.1%}."
    )
    results = [
        ("curtailed hours", "h", lambda: calibration().curve.reference_hours, ""),
        ("spill", "GWh", lambda: calibration().curve.spill_mwh(IRISH_WIND_MW) / 1000, ""),
        ("slope", "MW/MW", lambda: calibration().curve.slope, ""),
        ("wind when the peaker runs", "%", percent_with_peaker, peaker_note),
        ("wind at the edge of curtailment", "%", lambda: 100 * calibration().edge_capacity_factor, ""),
    ]
    for (number, printed), (quantity, unit, compute, note) in zip(_SIMULATED[case], results, strict=True):
        yield measure(number, f"Ireland: {quantity}, {case}", unit, printed, compute, note)


def _measured_hours_per_mw(data: HourlyData) -> Row:
    fleet = data.irish_fleets["base"]
    measure, quantity = data.measure(IRELAND_FILE, fleet.scenario), "Ireland: hours added by a MW, base"
    return measure(11, quantity, "h/MW", "0.46", lambda: hourly.calibrate(fleet, "wind").hours_per_mw)


def _linear_model() -> Iterator[Row]:
    """The shape of the linear model, from the results of the paper's simulation."""

    def base_peak_mw(hours: float, spill_mwh: float) -> float:
        return _from_spill(hours, spill_mwh, _BASE.slope).curtailed_mw(IRISH_WIND_MW)

    def base_onset_mw(peak_mw: float) -> float:
        return _from_peak(_BASE.reference_hours, peak_mw, _BASE.slope).onset_mw

    yield matches(12, "time curtailed, base", "%", "29.4", 100 * _BASE.curtailed_hours(IRISH_WIND_MW) / HOURS_PER_YEAR)
    note = "It is 2% above what eq. 10 gives. The onset and the charge build on the printed figure."
    peak_mw = span(base_peak_mw, "2581", "3388e3")
    yield misprint(13, "peak curtailment, base", "MW", "2678", peak_mw, 2625.3, Slip.PEAK_CURTAILMENT, note)
    ambitious = _from_spill(_AMBITIOUS.reference_hours, _AMBITIOUS_SPILL_MWH, _AMBITIOUS.slope)
    yield matches(14, "peak curtailment, ambitious", "MW", "1762", ambitious.curtailed_mw(IRISH_WIND_MW))
    yield matches(15, "onset, base", "MW", "4535", span(base_onset_mw, "2678"))
    yield matches(16, "hours added by a MW", "h/MW", "0.45", _BASE.hours_per_mw)
    steeper = _from_peak(_BASE.reference_hours, peak_mw=2678, slope=0.53)
    yield matches(17, "hours added by a MW, slope 0.53", "h/MW", "0.51", steeper.hours_per_mw)


def _average_curtailment() -> Iterator[Row]:
    potential = theory.capacity_factor(_POTENTIAL_MWH, IRISH_WIND_MW)
    base = theory.capacity_factor(_BASE_SPILL_MWH, IRISH_WIND_MW)
    ambitious = theory.capacity_factor(_AMBITIOUS_SPILL_MWH, IRISH_WIND_MW)
    yield matches(19, "average curtailment, base", "% of potential", "13.3", 100 * base / potential)
    yield matches(20, "average capacity factor, base", "%", "24.6", 100 * (_CAPACITY_FACTOR - base))
    yield matches(21, "average curtailment, ambitious", "% of potential", "6.6", 100 * ambitious / potential)
    yield matches(22, "average capacity factor, ambitious", "%", "26.5", 100 * (_CAPACITY_FACTOR - ambitious))
    yield matches(23, "average curtailment, base", "% of capacity", "3.8", 100 * base)


def _marginal_percent(slope: float, hours: float, potential: float = _CAPACITY_FACTOR) -> float:
    """Marginal curtailment as a percentage of potential output. It does not depend on the curve's peak."""
    return 100 * replace(_BASE, slope=slope, reference_hours=hours).marginal_curtailment(IRISH_WIND_MW) / potential


def _base_marginal_curtailment() -> Iterator[Row]:
    def ratio_from_spill(slope: float) -> float:
        return _from_spill(_BASE.reference_hours, _BASE_SPILL_MWH, slope).marginal_to_average_ratio(IRISH_WIND_MW)

    marginal_mwh = HOURS_PER_YEAR * _BASE.marginal_curtailment(IRISH_WIND_MW)
    yield matches(24, "marginal curtailment, base", "MWh/MW", "1213", marginal_mwh)
    percent = _marginal_percent(_BASE.slope, _BASE.reference_hours)
    yield matches(26, "marginal curtailment, base", "% of potential", "48.8", percent)
    note = f"It is from the spill. The printed peak gives {_BASE.marginal_to_average_ratio(IRISH_WIND_MW):.2f}."
    yield matches(27, "marginal over average, base", "ratio", "3.66", ratio_from_spill(_BASE.slope), note)
    note = "The text says just under four."
    yield matches(28, "marginal over average, slope 0.53", "ratio", "4", ratio_from_spill(0.53), note)


def _ambitious_marginal_curtailment() -> Iterator[Row]:
    def implied_slope(marginal_percent: float, hours: float, potential: float) -> float:
        return marginal_percent / _marginal_percent(1, hours, potential)

    percent = span(partial(_marginal_percent, hours=_AMBITIOUS.reference_hours), "0.37")
    yield matches(29, "marginal curtailment, ambitious", "% of potential", "28.2", percent)

    quantity, percent = "marginal curtailment by eq. 13, ambitious", span(_marginal_percent, "0.37", "1900", "0.284")
    cause = Mistake(
        "The spill, 1,674, which the paper puts where the hours, 1,900, belong,",
        _marginal_percent(_AMBITIOUS.slope, hours=1674),
    )
    yield misprint(30, quantity, "% of potential", "24.9", percent, 28.26, Slip.MARGINAL_CURTAILMENT, cause=cause)

    ratio = _AMBITIOUS.marginal_to_average_ratio(IRISH_WIND_MW)
    yield matches(31, "marginal over average, ambitious", "ratio", "4", ratio, "The text says over four.")
    note = "The paper's own marginal curtailment of 28.2% needs 0.37, as its table 1 has. The charge uses 0.31."
    slope = span(implied_slope, "28.2", "1900", "0.284")
    yield misprint(41, "slope, ambitious", "MW/MW", "0.31", slope, 0.369, Slip.AMBITIOUS_SLOPE, note)


def _screening() -> Iterator[Row]:
    yield matches(34, "the peaker's hours", "h", "1607", _COSTS.peaker_hours)
    note = f"The value of lost load, which is not printed, is {_COSTS.value_of_lost_load:,} EUR/MWh."
    yield matches(37, "baseload's profit", "EUR/MW/yr", "0", _COSTS.baseload_profit_per_mw_year, note)


def _base_charge(edge_capacity_factor: float = 0.35) -> float:
    """The base case's corrective charge per MW and year, on the paper's inputs."""
    return theory.corrective_charge_as_published(
        _BASE, _COSTS.baseload_per_mwh, snsp_limit=0.75, edge_capacity_factor=edge_capacity_factor
    )


def _ambitious_charge() -> float:
    """The ambitious case's corrective charge per MW and year, on the paper's inputs, with its misprinted slope."""
    curve = _from_peak(_AMBITIOUS.reference_hours, peak_mw=1762, slope=0.31)
    return theory.corrective_charge_as_published(
        curve, _COSTS.baseload_per_mwh, snsp_limit=0.85, edge_capacity_factor=0.37
    )


def _corrective_charge() -> Iterator[Row]:
    note = "AS PUBLISHED. The term vanishes once the fuel burnt in curtailed hours is counted."
    yield matches(38, "corrective charge, base", "EUR/MW/yr", "24461", span(_base_charge, "0.35"), note)
    yield matches(40, "corrective charge, ambitious", "EUR/MW/yr", "11582", _ambitious_charge(), note)
    percent = 100 * _ambitious_charge() / _WIND_COST_PER_MW_YEAR
    yield matches(42, "corrective charge over wind's fixed cost, ambitious", "%", "10", percent, note)
    note = f"{note} It takes wind at the edge of curtailment from table 1, 34.3%, where the text has 35%."
    percent = 100 * _base_charge(edge_capacity_factor=0.343) / _WIND_COST_PER_MW_YEAR
    yield matches(39, "corrective charge over wind's fixed cost, base", "%", "20", percent, note)


def _credit_percent(*hours_then_factors: float) -> float:
    """The capacity credit in percent, from each year's hours of lost load and then each year's capacity factor."""
    hours, capacity_factors = np.reshape(hours_then_factors, (2, -1))
    return 100 * theory.capacity_credit(hours, capacity_factors, _COSTS.reliability_hours)


def _capacity_credit() -> Iterator[Row]:
    """The credits of table A1, and the text's summary of its last row."""
    numbers = count(43)
    for firm_mw, lost_load in _TABLE_A1.items():
        for year, hours, capacity_factor, printed in zip(_WEATHER_YEARS, *lost_load, strict=True):
            number, quantity = next(numbers), f"capacity credit, {firm_mw:,} MW firm, {year}"
            credit = span(_credit_percent, hours, capacity_factor)
            if number in _RIGHT_IN_TABLE_A1:
                right = _RIGHT_IN_TABLE_A1[number]
                cause = Mistake("Dividing by the 8 hours twice", credit.value / _COSTS.reliability_hours)
                yield misprint(number, quantity, "%", printed, credit, right, Slip.CAPACITY_CREDIT, cause=cause)
            else:
                yield matches(number, quantity, "%", printed, credit)

    def over_official(official_percent: float, *hours_then_factors: float) -> float:
        return _credit_percent(*hours_then_factors) / official_percent

    ratio = span(over_official, "9.6", *_TABLE_A1[7800].hours, *_TABLE_A1[7800].capacity_factors)
    note = "The text says about a quarter, which holds once the two misprints are mended."
    yield matches(61, "mean credit over the official 9.6%", "ratio", "0.25", ratio, note)


def _learning_curve() -> Iterator[Row]:
    """Wind's unit cost in USD per kW, against the GW ever built."""

    def cost_in_2030(exponent: float) -> float:
        return theory.learnt_cost(cost=1497, floor_cost=600, capacity_ratio=1787 / 542, exponent=exponent)

    fitted = theory.fitted_learning_exponent(1913, later_cost=1497, floor_cost=600, capacity_ratio=542 / 179)
    yield matches(63, "learning exponent", "ratio", "0.34", fitted)
    yield matches(64, "unit cost in 2030", "USD/kW", "1196", span(cost_in_2030, "0.34"))
    yield matches(65, "learning rate", "%", "20", span(lambda exponent: 100 * theory.learning_rate(exponent), "0.34"))
    yield matches(66, "exponent at a learning rate of 7%", "ratio", "0.105", theory.learning_exponent(0.07))
    yield matches(67, "exponent at a learning rate of 12%", "ratio", "0.184", theory.learning_exponent(0.12))


def _learning_subsidy() -> Iterator[Row]:
    first_year, years_to_2050 = 2018, 32
    gw_in_2018, gw_in_2050 = 542, 5044
    subsidy_share = partial(
        theory.learning_subsidy_share,
        floor_share=0.4,
        growth=math.log(gw_in_2050 / gw_in_2018) / years_to_2050,
        later_growth=0.0175,
        saturation_year=years_to_2050,
        last_year=35,
        discount_rate=0.03,
    )
    note = "No growth rate is stated. We take 6.97%, from the paper's capacities in 2018 and 2050, and then 1.75%."
    cases = zip(product((2018, 2026), (0.105, 0.184, 0.34)), ("9", "14", "22", "7", "10", "16"), strict=True)
    for number, ((year, exponent), printed) in enumerate(cases, start=68):
        quantity = f"learning subsidy in {year}, exponent {exponent}"
        percent = 100 * subsidy_share(year - first_year, exponent=exponent)
        yield assumed(number, quantity, "% of capital cost", printed, percent, note)


def figures(data: HourlyData) -> Iterator[Chart]:
    """The paper's figures, with the numbers that they draw."""
    fleet, note = data.irish_fleets["base"], data.note(IRELAND_FILE)
    curve = hourly.calibrate(fleet, "wind").curve
    curtailed_mw = {
        mw: hourly.Snapshot(fleet.scenario, {"wind": mw}).curtailed_mw[0]
        for mw in (IRISH_WIND_MW + 1000, IRISH_WIND_MW, IRISH_WIND_MW - 1000)
    }
    yield charts.linear_model(curtailed_mw, curve, IRISH_WIND_MW, note)

    base = _overpayments(data, "base", _base_charge())
    ambitious = _overpayments(data, "ambitious", _ambitious_charge())
    yield charts.corrective_charge(base, ambitious, IRISH_WIND_MW, note)

    credit, firm_mw, years = hourly.capacity_credit(
        data.irish_fleet_over_ten_years, "wind", _COSTS.reliability_hours, level_demand=True
    )
    yield charts.capacity_credit(credit, firm_mw, years, data.note(IRELAND_TEN_YEARS_FILE))


def _overpayments(data: HourlyData, case: str, published_charge: float) -> charts.Overpayments:
    """Each estimate of how much the next MW is overpaid in one case. The contract's strike is baseload's cost."""
    fleet, price = data.irish_fleets[case], _COSTS.baseload_per_mwh
    calibration = hourly.calibrate(fleet, "wind")
    on_contract = hourly.site_figures(fleet).iloc[0]
    merchant = hourly.site_figures(data.irish_fleet(case, {"support": {"scheme": "merchant"}})).iloc[0]
    return charts.Overpayments(
        published_charge=published_charge,
        calibrated_charge=theory.corrective_charge_as_published(
            calibration.curve, price, fleet.scenario.spec.market.snsp_limit, calibration.edge_capacity_factor
        ),
        merchant_wedge=merchant["wedge_per_mw_year"],
        contract_wedge=on_contract["wedge_per_mw_year"],
        contract_formula=theory.contract_wedge_per_mw_year(
            price, _WIND_COST_PER_MWH, on_contract["average_curtailment"], on_contract["marginal_curtailment"]
        ),
    )
