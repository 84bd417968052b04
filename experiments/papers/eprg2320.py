"""Newbery, EPRG 2320: the shadow price of carbon."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR
from experiments import hourly, theory
from experiments.output import colours
from experiments.output.charts import Chart, Line, Panel, Style, duration
from experiments.papers.data import IRISH_WIND_MW, Data
from experiments.papers.rounding import span
from experiments.papers.rows import Row, matches, misprint
from experiments.papers.slips import Slip

FIGURES = ("2320_curtailment_curves.png", "2320_carbon_price.png")
_WIND, _CAPACITY_FACTOR, _WIND_COST = IRISH_WIND_MW, 0.284, 120_132
_GAS_PRICE, _GAS_TCO2, _EFFICIENCY = 21.4, 0.2, 0.41
_CURVES = {
    case: theory.LinearCurtailment(reference_mw=_WIND, reference_hours=y * HOURS_PER_YEAR, slope=slope, onset_mw=onset)
    for case, (y, slope, onset) in {"base": (0.295, 0.47, 4534), "ambitious": (0.217, 0.37, 5472)}.items()
}
_COLOURS = {"base": colours.RED, "ambitious": colours.SKY}


def _carbon_price(case: str, times: float = 1.0, gas_price: float = _GAS_PRICE) -> float:
    left = _CURVES[case].marginal_capacity_factor(times * _WIND, _CAPACITY_FACTOR)
    return theory.shadow_price_of_carbon_per_t(_WIND_COST, left, gas_price, _GAS_TCO2, _EFFICIENCY)


def rows(data: Data) -> Iterator[Row]:
    yield matches(1, "marginal over average, base", "ratio", "3.6", _CURVES["base"].marginal_to_average_ratio(_WIND))
    at = data.irish_cases["base"]
    yield data.measure("ireland", at.scenario)(
        2,
        "Ireland: marginal over average",
        "ratio",
        "3.66",
        lambda: hourly.site_figures(at)["marginal_to_average"].max(),
    )
    yield data.measure("ireland", at.scenario)(
        21,
        "Ireland: spill, base",
        "GWh",
        "3388",
        lambda: HOURS_PER_YEAR * at.curtailed_mw.mean() / 1000,
        "The paper's figure is a result of its simulation, as in 2036-002.",
    )
    yield from _queensland()
    yield from _table_2()
    yield from _carbon()
    yield from _ambitious_carbon()
    yield from _hydrogen()


def _queensland() -> Iterator[Row]:
    def percent(gwh: float, mw: float) -> float:
        return 100 * theory.capacity_factor(1000 * gwh, mw)

    def marginal(before_gwh: float, after_gwh: float) -> float:
        return percent(after_gwh - before_gwh, 10)

    note = "It takes the potential output as 8,643 GWh. The table repeats that of 2,863 MW."
    yield matches(7, "capacity factor, 2,853 MW of wind", "%", "33.6", percent(8643 - 250, 2853), note=note)
    yield matches(8, "average curtailment, 2,853 MW of wind", "% of capacity", "1.00", percent(250, 2853))
    yield matches(9, "capacity factor, 2,863 MW of wind", "%", "33.6", percent(8673 - 254, 2863))
    yield matches(10, "average curtailment, 2,863 MW of wind", "% of capacity", "1.01", percent(254, 2863))
    yield matches(11, "capacity factor, 1,431 MW of PV", "%", "25.5", percent(3315 - 122, 1431))
    yield matches(
        12, "average curtailment, 1,431 MW of PV", "% of capacity", "0.98", span(partial(percent, mw=1431), "122")
    )
    yield matches(13, "capacity factor, 1,441 MW of PV", "%", "25.5", percent(3338 - 124, 1441))
    yield matches(
        14, "average curtailment, 1,441 MW of PV", "% of capacity", "0.99", span(partial(percent, mw=1441), "124")
    )
    note = "A weak test, as it is the difference of two rounded figures."
    yield matches(15, "marginal curtailment, wind", "% of capacity", "4.5", span(marginal, "250", "254"), note)
    yield matches(16, "marginal curtailment, PV", "% of capacity", "2.6", span(marginal, "122", "124"), note)


def _table_2() -> Iterator[Row]:
    base, ambitious = _CURVES.values()
    from_peak = theory.LinearCurtailment.from_peak
    simulated = from_peak(_WIND, 2581, 2678, 0.47), from_peak(_WIND, 1900, 1762, 0.37)
    shares = [100 * curve.curtailed_hours(_WIND) / HOURS_PER_YEAR for curve in simulated]
    left = [100 * curve.marginal_capacity_factor(_WIND, _CAPACITY_FACTOR) for curve in (base, ambitious)]

    def peak_mw(time_share: float, spill_gwh: float) -> float:
        curve = theory.LinearCurtailment.from_spill(_WIND, time_share * HOURS_PER_YEAR, 1000 * spill_gwh, base.slope)
        return curve.curtailed_mw(_WIND)

    def spill_gwh(time_share: float) -> float:
        return from_peak(_WIND, time_share * HOURS_PER_YEAR, 1762, ambitious.slope).spill_mwh(_WIND) / 1000

    yield matches(19, "time curtailed, base", "%", "29.5", shares[0])
    note = "It is 2% above what the simulated spill and hours give, as in 2036-013. The onset builds on it."
    found = span(peak_mw, "0.295", "3388")
    yield misprint(20, "peak curtailment, base", "MW", "2678", found, 2622.1, Slip.PEAK_CURTAILMENT, note)
    yield matches(22, "onset over capacity, base", "ratio", "0.443", simulated[0].onset_mw / _WIND)
    yield matches(23, "marginal capacity factor, base", "%", "14.53", left[0])
    yield matches(24, "time curtailed, ambitious", "%", "21.7", shares[1])
    yield matches(25, "peak curtailment, ambitious", "MW", "1762", ambitious.curtailed_mw(_WIND))
    yield matches(26, "spill, ambitious", "GWh", "1674", span(spill_gwh, "0.217"))
    yield matches(27, "onset over capacity, ambitious", "ratio", "0.535", simulated[1].onset_mw / _WIND)
    yield matches(28, "marginal capacity factor, ambitious", "%", "20.4", left[1])


def _carbon() -> Iterator[Row]:
    base = _carbon_price("base")
    yield matches(29, "wind's fixed cost by the hour", "EUR/MW/h", "13.7", theory.levelised_cost_per_mwh(_WIND_COST, 1))
    with_dearer_gas = _carbon_price("base", gas_price=_GAS_PRICE + 1)
    yield matches(31, "effect of the gas price", "EUR/t per EUR/MWh", "-5", with_dearer_gas - base)
    yield matches(32, "shadow price of carbon, base", "EUR/t", "86", base)
    yield matches(
        34, "shadow price's rise with half as much wind again, base", "ratio", "14", _carbon_price("base", 1.5) / base
    )
    found = span(partial(theory.charge_per_mwh, capacity_factor=1), "28e3")
    mistake = "A year of 8,000 hours, where wind's cost beside it has 8,760,"
    cause = mistake, theory.charge_per_mwh(28_000, 8000 / HOURS_PER_YEAR)
    yield misprint(36, "capacity price by the hour", "EUR/MW/h", "3.5", found, 3.196, Slip.CAPACITY_PRICE, cause=cause)
    average = theory.capacity_factor(3388e3, _WIND)
    yield matches(37, "average curtailment, base", "% of potential", "13", 100 * average / _CAPACITY_FACTOR)

    def marginal(slope: float) -> float:
        return 100 * replace(_CURVES["base"], slope=slope).marginal_curtailment(_WIND) / _CAPACITY_FACTOR

    yield matches(38, "marginal curtailment, base", "% of potential", "48", span(marginal, "0.47"))


def _ambitious_carbon() -> Iterator[Row]:
    def price(times: float, slope: float, time_share: float, potential: float, *gas: float) -> float:
        curve = replace(_CURVES["ambitious"], slope=slope, reference_hours=time_share * HOURS_PER_YEAR)
        left = curve.marginal_capacity_factor(times * _WIND, potential)
        return theory.shadow_price_of_carbon_per_t(_WIND_COST, left, *gas)

    def rise(*inputs: float) -> float:
        return price(1.5, *inputs) / price(1, *inputs)

    # Gas emits "0.2" t/MWh. The paper's 0.49 t/MWh of power, at an efficiency of 41%, fixes the next digit.
    inputs = "0.37", "0.217", "0.284", "21.4", "0.20", "0.41"
    slipped = 0.249 * _CAPACITY_FACTOR / 0.217, *map(float, inputs[1:])
    slip, mistake = Slip.MARGINAL_CURTAILMENT, "The marginal curtailment of 24.9% in 2036-030"
    about = 33, "shadow price of carbon, ambitious", "EUR/t", "25"
    yield misprint(*about, span(partial(price, 1), *inputs), 31.01, slip, cause=(mistake, price(1, *slipped)))
    about = 35, "shadow price's rise with half as much wind again, ambitious", "ratio", "4.0"
    note, cause = "The text says under four.", (mistake, rise(*slipped))
    yield misprint(*about, span(rise, *inputs), 4.27, slip, note, cause=cause, is_upper_bound=True)


def _hydrogen() -> Iterator[Row]:
    def capacity_factor(share: float) -> float:
        return 100 * theory.hydrogen_screening(_CAPACITY_FACTOR * share, 0.49).capacity_factor

    def round_trip(*efficiencies: float) -> float:
        return theory.hydrogen_screening(0, 0.49, *efficiencies).round_trip

    marginal = theory.hydrogen_screening(_CAPACITY_FACTOR * 0.48, 0.49)
    yield matches(41, "electrolyser on marginal spill", "%", "13.6", 100 * marginal.capacity_factor)
    yield matches(42, "electrolyser on average spill", "%", "3.8", span(capacity_factor, "0.13"))
    found, cause = span(round_trip, "0.75", "0.85", "0.50"), ("Counting storage twice", round_trip(0.75, 0.85**2, 0.5))
    yield misprint(43, "hydrogen's round trip", "MWh/MWh", "0.27", found, 0.3188, Slip.ROUND_TRIP, cause=cause)
    note = "It starts from the misprinted round trip. The right one gives {:.3g}."
    per_mwh = span(lambda trip: theory.hydrogen_screening(0, 0.49, trip, 1, 1).avoided_t_per_mwh, "0.27")
    per_mw = theory.hydrogen_screening(marginal.capacity_factor, 0.133, 1, 1, 1).avoided_t_per_mw_year
    yield matches(44, "carbon avoided by a MWh", "t/MWh", "0.133", per_mwh, note.format(marginal.avoided_t_per_mwh))
    yield matches(
        45, "carbon avoided by a MW", "t/MW/yr", "159", per_mw, note=note.format(marginal.avoided_t_per_mw_year)
    )


def charts(data: Data) -> Iterator[Chart]:
    lines, spill_gwh = [], []
    for case, at in data.irish_cases.items():
        hours = np.array([0, _CURVES[case].reference_hours])
        lines.append(Line(f"Hourly, {case}", *duration(at.curtailed_mw[0], only_positive=True), _COLOURS[case]))
        straight_mw = [_CURVES[case].curtailed_mw(_WIND, one) for one in hours]
        lines.append(Line(f"The paper's line, {case}", hours, straight_mw, _COLOURS[case], Style.DASHED))
        spill_gwh.append(HOURS_PER_YEAR * at.curtailed_mw.mean() / 1000)
    yield Chart(
        f"Ireland spills {spill_gwh[0]:,.0f} GWh a year in the base case, and {spill_gwh[1]:,.0f} in the ambitious one",
        [Panel("Hours a year", "Wind curtailed, MW", lines)],
        [f"After EPRG 2320, figure 1, with {_WIND:,} MW of wind. {data.note('ireland')}"],
    )
    yield _carbon_chart(data)


def _carbon_chart(data: Data) -> Chart:
    times, lines = np.linspace(0.5, 1.5, 21), []
    for case, at in data.irish_cases.items():
        path = hourly.growth(hourly.Snapshot(at.scenario, {"wind": times[0] * _WIND}), {"wind": times[-1] * _WIND})
        measured = [
            theory.shadow_price_of_carbon_per_t(_WIND_COST, left, _GAS_PRICE, _GAS_TCO2, _EFFICIENCY)
            if left
            else np.nan
            for left in path["marginal_capacity_factor"]
        ]
        lines.append(Line(f"Hourly, {case}", times, measured, _COLOURS[case]))
        straight = [_carbon_price(case, one) for one in times]
        lines.append(Line(f"The paper's line, {case}", times, straight, _COLOURS[case], Style.DASHED))
    return Chart(
        f"With half as much wind again, the base case's shadow price of carbon is {_carbon_price('base', 1.5):,.0f} "
        f"EUR/t on the paper's line, and {np.asarray(lines[0].y)[-1]:,.0f} on hourly data",
        [Panel(f"Wind, as a multiple of {_WIND:,} MW", "Shadow price of carbon, EUR/t", lines, y_range=(-50, 1300))],
        [
            "After EPRG 2320, figure 3. All four use the paper's costs, and take all extra output to displace gas.",
            f"The hourly curves take their marginal capacity factor from the dispatch. {data.note('ireland')}",
        ],
    )
