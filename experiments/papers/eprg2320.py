"""Newbery, EPRG 2320: the shadow price of carbon."""

from collections.abc import Iterator

import numpy as np

from abm.arrays import HOURS_PER_YEAR
from experiments import hourly, theory
from experiments.papers.data import IRISH_WIND_MW, Data
from experiments.papers.rows import Row, matches, misprint
from experiments.report import colours
from experiments.report.charts import Chart, Line, Panel, Style, duration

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
    yield from _queensland()
    yield from _table_2()
    yield from _carbon()
    yield from _hydrogen()


def _queensland() -> Iterator[Row]:
    def percent(gwh: float, mw: float) -> float:
        return 100 * theory.capacity_factor(1000 * gwh, mw)

    note = "It takes the potential output as 8,643 GWh. The table repeats that of 2,863 MW."
    yield matches(7, "capacity factor, 2,853 MW of wind", "%", "33.6", percent(8643 - 250, 2853), note=note)
    yield matches(8, "average curtailment, 2,853 MW of wind", "% of capacity", "1.00", percent(250, 2853))
    yield matches(9, "capacity factor, 2,863 MW of wind", "%", "33.6", percent(8673 - 254, 2863))
    yield matches(10, "average curtailment, 2,863 MW of wind", "% of capacity", "1.01", percent(254, 2863))
    yield matches(11, "capacity factor, 1,431 MW of PV", "%", "25.5", percent(3315 - 122, 1431))
    yield matches(12, "average curtailment, 1,431 MW of PV", "% of capacity", "0.98", percent(122, 1431), 0.009)
    yield matches(13, "capacity factor, 1,441 MW of PV", "%", "25.5", percent(3338 - 124, 1441))
    yield matches(14, "average curtailment, 1,441 MW of PV", "% of capacity", "0.99", percent(124, 1441), 0.009)
    note = "A weak test, as it is the difference of two rounded figures."
    yield matches(15, "marginal curtailment, wind", "% of capacity", "4.5", percent(254 - 250, 10), 1.19, note)
    yield matches(16, "marginal curtailment, PV", "% of capacity", "2.6", percent(124 - 122, 10), 1.19, note)


def _table_2() -> Iterator[Row]:
    base, ambitious = _CURVES.values()
    from_peak = theory.LinearCurtailment.from_peak
    simulated = from_peak(_WIND, 2581, 2678, 0.47), from_peak(_WIND, 1900, 1762, 0.37)
    shares = [100 * curve.curtailed_hours(_WIND) / HOURS_PER_YEAR for curve in simulated]
    left = [100 * curve.marginal_capacity_factor(_WIND, _CAPACITY_FACTOR) for curve in (base, ambitious)]
    spill_gwh = from_peak(_WIND, base.reference_hours, 2678, 0.47).spill_mwh(_WIND) / 1000
    yield matches(19, "time curtailed, base", "%", "29.5", shares[0])
    yield matches(20, "peak curtailment, base", "MW", "2678", base.curtailed_mw(_WIND), 29)
    reason = "The printed peak of 2,678 MW makes a triangle 2% larger than this spill. It should be 2,625."
    yield misprint(21, "spill, base", "GWh", "3388", spill_gwh, 3460.2, reason)
    yield matches(22, "onset over capacity, base", "ratio", "0.443", simulated[0].onset_mw / _WIND)
    yield matches(23, "marginal capacity factor, base", "%", "14.53", left[0])
    yield matches(24, "time curtailed, ambitious", "%", "21.7", shares[1])
    yield matches(25, "peak curtailment, ambitious", "MW", "1762", ambitious.curtailed_mw(_WIND))
    yield matches(26, "spill, ambitious", "GWh", "1674", ambitious.spill_mwh(_WIND) / 1000, 4.3)
    yield matches(27, "onset over capacity, ambitious", "ratio", "0.535", simulated[1].onset_mw / _WIND)
    yield matches(28, "marginal capacity factor, ambitious", "%", "20.4", left[1])


def _carbon() -> Iterator[Row]:
    base, ambitious = _carbon_price("base"), _carbon_price("ambitious")
    yield matches(29, "wind's fixed cost by the hour", "EUR/MW/h", "13.7", theory.levelised_cost_per_mwh(_WIND_COST, 1))
    with_dearer_gas = _carbon_price("base", gas_price=_GAS_PRICE + 1)
    yield matches(31, "effect of the gas price", "EUR/t per EUR/MWh", "-5", with_dearer_gas - base)
    yield matches(32, "shadow price of carbon, base", "EUR/t", "86", base)
    reason = "Table 2's inputs give 31. The misprinted marginal curtailment of EPRG 2036, 24.9%, would give 25."
    yield misprint(33, "shadow price of carbon, ambitious", "EUR/t", "25", ambitious, 31.01, reason)
    yield matches(
        34, "shadow price's rise with half as much wind again, base", "ratio", "14", _carbon_price("base", 1.5) / base
    )
    rise, reason = _carbon_price("ambitious", 1.5) / ambitious, "The text says under four, and its inputs give over."
    yield misprint(
        35, "shadow price's rise with half as much wind again, ambitious", "ratio", "4.0", rise, 4.27, reason
    )
    reason = "The printed figure divides by 8,000 hours."
    yield misprint(36, "capacity price by the hour", "EUR/MW/h", "3.5", theory.charge_per_mwh(28_000, 1), 3.196, reason)
    average, marginal = theory.capacity_factor(3388e3, _WIND), _CURVES["base"].marginal_curtailment(_WIND)
    yield matches(37, "average curtailment, base", "% of potential", "13", 100 * average / _CAPACITY_FACTOR)
    yield matches(38, "marginal curtailment, base", "% of potential", "48", 100 * marginal / _CAPACITY_FACTOR, 1.18)


def _hydrogen() -> Iterator[Row]:
    marginal, average = (theory.hydrogen_screening(_CAPACITY_FACTOR * share, 0.49) for share in (0.48, 0.13))
    yield matches(41, "electrolyser on marginal spill", "%", "13.6", 100 * marginal.capacity_factor)
    yield matches(42, "electrolyser on average spill", "%", "3.8", 100 * average.capacity_factor, 0.19)
    reason = "The three stated efficiencies multiply to 0.32. Counting storage twice gives 0.27."
    yield misprint(43, "hydrogen's round trip", "MWh/MWh", "0.27", marginal.round_trip, 0.3188, reason)
    note = "It starts from the misprinted round trip. The right one gives {:.3g}."
    per_mwh = theory.hydrogen_screening(0, 0.49, 0.27, 1, 1).avoided_t_per_mwh
    per_mw = theory.hydrogen_screening(marginal.capacity_factor, 0.133, 1, 1, 1).avoided_t_per_mw_year
    yield matches(
        44, "carbon avoided by a MWh", "t/MWh", "0.133", per_mwh, 0.0029, note.format(marginal.avoided_t_per_mwh)
    )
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
