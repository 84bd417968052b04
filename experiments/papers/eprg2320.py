"""Recomputes Newbery, EPRG 2320, on the shadow price of carbon. Money is in EUR."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from abm import Scenario
from abm.common.arrays import HOURS_PER_YEAR
from experiments import hourly, theory
from experiments.output.charts import Chart
from experiments.papers.charts import eprg2320 as charts
from experiments.papers.data import IRELAND_FILE, IRISH_WIND_MW, HourlyData
from experiments.papers.rounding import span
from experiments.papers.rows import Mistake, Row, matches, misprint
from experiments.papers.slips import Slip

_CAPACITY_FACTOR = 0.284
"""Irish wind's potential capacity factor."""
_WIND_COST_PER_MW_YEAR = 120_132
_GAS_PRICE_PER_MWH = 21.4
_GAS_TCO2_PER_MWH = 0.2
"""Gas's emissions per MWh of heat. Its price is per MWh of heat too."""
_GAS_EFFICIENCY = 0.41
_DISPLACED_TCO2_PER_MWH = 0.49
"""Gas's emissions per MWh of power."""
_CURVES = {
    "base": theory.LinearCurtailment(
        reference_mw=IRISH_WIND_MW, reference_hours=0.295 * HOURS_PER_YEAR, slope=0.47, onset_mw=4534
    ),
    "ambitious": theory.LinearCurtailment(
        reference_mw=IRISH_WIND_MW, reference_hours=0.217 * HOURS_PER_YEAR, slope=0.37, onset_mw=5472
    ),
}
"""The linear model of each case, as table 2 has it."""


def _carbon_price(marginal_capacity_factor: float, gas_price_per_mwh: float = _GAS_PRICE_PER_MWH) -> float:
    """The shadow price of carbon per tonne, at the paper's costs."""
    return theory.shadow_price_of_carbon_per_t(
        _WIND_COST_PER_MW_YEAR, marginal_capacity_factor, gas_price_per_mwh, _GAS_TCO2_PER_MWH, _GAS_EFFICIENCY
    )


def _marginal_capacity_factor(case: str, wind_multiple: float = 1.0) -> float:
    """The marginal capacity factor on a case's linear model, with a multiple of the paper's wind."""
    return _CURVES[case].marginal_capacity_factor(wind_multiple * IRISH_WIND_MW, _CAPACITY_FACTOR)


def rows(data: HourlyData) -> Iterator[Row]:
    """The paper's rows."""
    yield from _measured(data)
    yield from _queensland()
    yield from _table_2()
    yield from _base_curtailment()
    yield from _base_carbon_price()
    yield from _ambitious_carbon_price()
    yield from _hydrogen()


def _measured(data: HourlyData) -> Iterator[Row]:
    """The results of the paper's hourly simulation of Ireland."""
    fleet = data.irish_fleets["base"]
    measure = data.measure(IRELAND_FILE, fleet.scenario)

    def ratio() -> float:
        return float(hourly.site_figures(fleet)["marginal_to_average"].max())

    def spill_gwh() -> float:
        return float(HOURS_PER_YEAR * fleet.curtailed_mw.mean() / 1000)

    yield measure(2, "Ireland: marginal over average", "ratio", "3.66", ratio)
    note = "The paper's figure is a result of its simulation, as in 2036-002."
    yield measure(21, "Ireland: spill, base", "GWh", "3388", spill_gwh, note)


def _queensland() -> Iterator[Row]:
    """The example of a zone in Queensland, before and after 10 MW more of wind or of solar."""

    def percent(gwh: float, mw: float) -> float:
        return 100 * theory.capacity_factor(1000 * gwh, mw)

    def marginal(before_gwh: float, after_gwh: float) -> float:
        return percent(after_gwh - before_gwh, mw=10)

    unit = "% of capacity"
    note = "It takes the potential output as 8,643 GWh. The table repeats that of 2,863 MW."
    yield matches(7, "capacity factor, 2,853 MW of wind", "%", "33.6", percent(8643 - 250, 2853), note)
    yield matches(8, "average curtailment, 2,853 MW of wind", unit, "1.00", percent(250, 2853))
    yield matches(9, "capacity factor, 2,863 MW of wind", "%", "33.6", percent(8673 - 254, 2863))
    yield matches(10, "average curtailment, 2,863 MW of wind", unit, "1.01", percent(254, 2863))
    yield matches(11, "capacity factor, 1,431 MW of PV", "%", "25.5", percent(3315 - 122, 1431))
    yield matches(12, "average curtailment, 1,431 MW of PV", unit, "0.98", span(partial(percent, mw=1431), "122"))
    yield matches(13, "capacity factor, 1,441 MW of PV", "%", "25.5", percent(3338 - 124, 1441))
    yield matches(14, "average curtailment, 1,441 MW of PV", unit, "0.99", span(partial(percent, mw=1441), "124"))
    note = "A weak test, as it is the difference of two rounded figures."
    yield matches(15, "marginal curtailment, wind", unit, "4.5", span(marginal, "250", "254"), note)
    yield matches(16, "marginal curtailment, PV", unit, "2.6", span(marginal, "122", "124"), note)


def _table_2() -> Iterator[Row]:
    """The linear model of each case, from the hours and the peak that EPRG 2036 gives."""
    from_peak = partial(theory.LinearCurtailment.from_peak, IRISH_WIND_MW)
    from_spill = partial(theory.LinearCurtailment.from_spill, IRISH_WIND_MW)
    base = from_peak(hours=2581, peak_mw=2678, slope=0.47)
    ambitious = from_peak(hours=1900, peak_mw=1762, slope=0.37)

    def percent_of_time(curve: theory.LinearCurtailment) -> float:
        return 100 * curve.curtailed_hours(IRISH_WIND_MW) / HOURS_PER_YEAR

    def base_peak_mw(time_share: float, spill_gwh: float) -> float:
        return from_spill(time_share * HOURS_PER_YEAR, 1000 * spill_gwh, base.slope).curtailed_mw(IRISH_WIND_MW)

    def ambitious_spill_gwh(time_share: float) -> float:
        return from_peak(time_share * HOURS_PER_YEAR, 1762, ambitious.slope).spill_mwh(IRISH_WIND_MW) / 1000

    yield matches(19, "time curtailed, base", "%", "29.5", percent_of_time(base))
    note = "It is 2% above what the simulated spill and hours give, as in 2036-013. The onset builds on it."
    peak_mw = span(base_peak_mw, "0.295", "3388")
    yield misprint(20, "peak curtailment, base", "MW", "2678", peak_mw, 2622.1, Slip.PEAK_CURTAILMENT, note)
    yield matches(22, "onset over capacity, base", "ratio", "0.443", base.onset_mw / IRISH_WIND_MW)
    yield matches(23, "marginal capacity factor, base", "%", "14.53", 100 * _marginal_capacity_factor("base"))

    yield matches(24, "time curtailed, ambitious", "%", "21.7", percent_of_time(ambitious))
    yield matches(25, "peak curtailment, ambitious", "MW", "1762", _CURVES["ambitious"].curtailed_mw(IRISH_WIND_MW))
    yield matches(26, "spill, ambitious", "GWh", "1674", span(ambitious_spill_gwh, "0.217"))
    yield matches(27, "onset over capacity, ambitious", "ratio", "0.535", ambitious.onset_mw / IRISH_WIND_MW)
    yield matches(28, "marginal capacity factor, ambitious", "%", "20.4", 100 * _marginal_capacity_factor("ambitious"))


def _base_curtailment() -> Iterator[Row]:
    curve = _CURVES["base"]

    def marginal_percent(slope: float) -> float:
        return 100 * replace(curve, slope=slope).marginal_curtailment(IRISH_WIND_MW) / _CAPACITY_FACTOR

    yield matches(1, "marginal over average, base", "ratio", "3.6", curve.marginal_to_average_ratio(IRISH_WIND_MW))
    average = theory.capacity_factor(3388e3, IRISH_WIND_MW)
    yield matches(37, "average curtailment, base", "% of potential", "13", 100 * average / _CAPACITY_FACTOR)
    yield matches(38, "marginal curtailment, base", "% of potential", "48", span(marginal_percent, "0.47"))


def _base_carbon_price() -> Iterator[Row]:
    """The base case's shadow price of carbon, and the costs behind it."""
    cost_per_mw_hour = theory.levelised_cost_per_mwh(_WIND_COST_PER_MW_YEAR, capacity_factor=1)
    yield matches(29, "wind's fixed cost by the hour", "EUR/MW/h", "13.7", cost_per_mw_hour)

    price = _carbon_price(_marginal_capacity_factor("base"))
    with_dearer_gas = _carbon_price(_marginal_capacity_factor("base"), _GAS_PRICE_PER_MWH + 1)
    with_more_wind = _carbon_price(_marginal_capacity_factor("base", wind_multiple=1.5))
    yield matches(31, "effect of the gas price", "EUR/t per EUR/MWh", "-5", with_dearer_gas - price)
    yield matches(32, "shadow price of carbon, base", "EUR/t", "86", price)
    yield matches(34, "shadow price's rise with half as much wind again, base", "ratio", "14", with_more_wind / price)

    by_hour, slip = span(partial(theory.charge_per_mwh, capacity_factor=1), "28e3"), Slip.CAPACITY_PRICE
    cause = Mistake(
        "A year of 8,000 hours, where wind's cost beside it has 8,760,",
        theory.charge_per_mwh(28_000, 8000 / HOURS_PER_YEAR),
    )
    yield misprint(36, "capacity price by the hour", "EUR/MW/h", "3.5", by_hour, 3.196, slip, cause=cause)


def _ambitious_carbon_price() -> Iterator[Row]:
    """The ambitious case's shadow price of carbon, which carries over a slip from EPRG 2036."""

    def price(wind_multiple: float, slope: float, time_share: float, potential: float, *gas: float) -> float:
        curve = replace(_CURVES["ambitious"], slope=slope, reference_hours=time_share * HOURS_PER_YEAR)
        marginal_capacity_factor = curve.marginal_capacity_factor(wind_multiple * IRISH_WIND_MW, potential)
        return theory.shadow_price_of_carbon_per_t(_WIND_COST_PER_MW_YEAR, marginal_capacity_factor, *gas)

    def rise(*inputs: float) -> float:
        return price(1.5, *inputs) / price(1, *inputs)

    slope, time_share, potential = "0.37", "0.217", "0.284"
    # Gas emits "0.2" t/MWh. The paper's 0.49 t/MWh of power, at an efficiency of 41%, fixes the next digit.
    gas_price, gas_tco2, efficiency = "21.4", "0.20", "0.41"
    inputs = slope, time_share, potential, gas_price, gas_tco2, efficiency
    mistaken_slope = 0.249 * _CAPACITY_FACTOR / float(time_share)
    mistaken_inputs = mistaken_slope, *map(float, inputs[1:])
    slip, mistake = Slip.MARGINAL_CURTAILMENT, "The marginal curtailment of 24.9% in 2036-030"

    computed, cause = span(partial(price, 1), *inputs), Mistake(mistake, price(1, *mistaken_inputs))
    yield misprint(33, "shadow price of carbon, ambitious", "EUR/t", "25", computed, 31.01, slip, cause=cause)
    quantity, note = "shadow price's rise with half as much wind again, ambitious", "The text says under four."
    computed, cause = span(rise, *inputs), Mistake(mistake, rise(*mistaken_inputs))
    yield misprint(35, quantity, "ratio", "4.0", computed, 4.27, slip, note, cause=cause, is_upper_bound=True)


def _hydrogen() -> Iterator[Row]:
    """Hydrogen from the base case's spill, which is the output that is curtailed."""
    screening = partial(theory.hydrogen_screening, displaced_tco2_per_mwh=_DISPLACED_TCO2_PER_MWH)

    def percent_running(spilled_share: float) -> float:
        return 100 * screening(_CAPACITY_FACTOR * spilled_share).capacity_factor

    def round_trip(electrolysis: float, storage: float, turbine: float) -> float:
        return theory.hydrogen_screening(0, _DISPLACED_TCO2_PER_MWH, electrolysis, storage, turbine).round_trip

    def avoided_t_per_mwh(round_trip: float) -> float:
        # The whole loss is put in the first of the three stages.
        return theory.hydrogen_screening(0, _DISPLACED_TCO2_PER_MWH, round_trip, 1, 1).avoided_t_per_mwh

    marginal = screening(_CAPACITY_FACTOR * 0.48)
    yield matches(41, "electrolyser on marginal spill", "%", "13.6", 100 * marginal.capacity_factor)
    yield matches(42, "electrolyser on average spill", "%", "3.8", span(percent_running, "0.13"))
    computed = span(round_trip, "0.75", "0.85", "0.50")
    cause = Mistake("Counting storage twice", round_trip(0.75, 0.85**2, 0.5))
    yield misprint(43, "hydrogen's round trip", "MWh/MWh", "0.27", computed, 0.3188, Slip.ROUND_TRIP, cause=cause)

    note = "It starts from the misprinted round trip. The right one gives {:.3g}."
    per_mwh = span(avoided_t_per_mwh, "0.27")
    yield matches(44, "carbon avoided by a MWh", "t/MWh", "0.133", per_mwh, note.format(marginal.avoided_t_per_mwh))
    # The printed 0.133 t/MWh is after all losses, so no stage loses more.
    per_mw = theory.hydrogen_screening(marginal.capacity_factor, 0.133, 1, 1, 1).avoided_t_per_mw_year
    yield matches(45, "carbon avoided by a MW", "t/MW/yr", "159", per_mw, note.format(marginal.avoided_t_per_mw_year))


def figures(data: HourlyData) -> Iterator[Chart]:
    """The paper's figures, with the numbers that they draw."""
    fleets, note = data.irish_fleets, data.note(IRELAND_FILE)
    curtailed_mw = {case: fleet.curtailed_mw[0] for case, fleet in fleets.items()}
    yield charts.curtailment_curves(curtailed_mw, _CURVES, IRISH_WIND_MW, note)
    prices = {case: _carbon_prices(case, fleet.scenario) for case, fleet in fleets.items()}
    yield charts.carbon_price(prices, IRISH_WIND_MW, note)


def _carbon_prices(case: str, scenario: Scenario) -> pd.DataFrame:
    """The shadow price on `hourly` data and on the `linear` model, indexed by the multiple of the paper's wind."""
    multiples = np.linspace(0.5, 1.5, 21)
    start = hourly.Snapshot(scenario, {"wind": multiples[0] * IRISH_WIND_MW})
    path = hourly.growth(start, {"wind": multiples[-1] * IRISH_WIND_MW}, points=len(multiples))
    prices = {
        "hourly": [_carbon_price(share) if share else np.nan for share in path["marginal_capacity_factor"]],
        "linear": [_carbon_price(_marginal_capacity_factor(case, multiple)) for multiple in multiples],
    }
    return pd.DataFrame(prices, index=multiples)
