"""Recomputes Newbery, EPRG 2608, on the best export limit (TEC) for remote wind, and a battery behind it.

Money is in GBP. Remote wind is in Argyll, and southern wind is near the load. The surplus is output above the TEC.
"""

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np
import pandas as pd

from abm.common.arrays import HOURS_PER_YEAR, Floats
from experiments import theory
from experiments.output.charts import Chart
from experiments.papers.charts import eprg2608 as charts
from experiments.papers.data import ARGYLL_CAPACITY_FACTOR, GB_FILE, HourlyData
from experiments.papers.rounding import span
from experiments.papers.rows import Mistake, Row, matches, misprint
from experiments.papers.slips import Slip
from experiments.theory.battery import BatteryRun

_WIND_COST_PER_MW_YEAR = 152_240
_STRIKE_PER_MWH = 72.24
_LOSS_RATIO = 1.085
_SHARING_FACTOR = 0.7
_SOUTHERN_CAPACITY_FACTOR = 0.3
_HIGHER_SOUTHERN_CAPACITY_FACTOR = 0.34
_GENTLE_SLOPE = 1.47
"""The slope of the duration curve's upper leg."""
_STEEP_SLOPE = 2.13
"""The slope of the duration curve's tip."""
_SLOPES = (_GENTLE_SLOPE, _STEEP_SLOPE)
_LINK_CHARGES = {"overhead line": 32_200, "Western Bootstrap": 63_710, "SEGL1": 83_500, "SEGL2": 131_370}
"""The full charge for each link, per MW and year, before the sharing factor."""
_SUBSEA_NOTE = "It needs a southern capacity factor of 34%, where the text around it has 30%."

_PRINTED_COST_RATIOS = {"overhead line": "0.16", "Western Bootstrap": "0.32", "SEGL1": "0.42", "SEGL2": "0.66"}
_TABLE_2 = {
    "overhead line": ("1.245", "0.006", "0.008", "34.2", "34.1"),
    "Western Bootstrap": ("1.405", "0.023", "0.033", "41.5", "41.2"),
    "SEGL1": ("1.505", "0.039", "0.056", "44", "43.5"),
    "SEGL2": ("1.1745", "0.096", "0.139", "49.5", "48.2"),
}
"""Each link's printed values, in the order of the columns in `_table_2`."""
_RIGHT_IN_TABLE_2 = {40: 37.18, 41: 37.10, 52: 1.745}
"""The values that the table should have printed, by the number of the row that it misprints."""

_FARM_MW = 80
_TEC_MW = 53.76
"""The farm's best TEC on SEGL2, which is 67.2% of its capacity."""
_LOWER_TEC_MW = 50
_WINDOW_HOURS = 200
"""The share of the surplus that is stored is averaged over this many hours of much the same surplus."""
_WINDOWS_DRAWN = 100
_CAVEAT = "Southern Scotland's fleet at 40.3% stands in for one farm, and is smoother."


def rows(data: HourlyData) -> Iterator[Row]:
    """The paper's rows."""
    yield from _charges()
    for number, (link, printed) in enumerate(_PRINTED_COST_RATIOS.items(), start=19):
        yield matches(number, f"cost ratio, {link}", "ratio", printed, _cost_ratio(_LINK_CHARGES[link]))
    yield from _overhead_line()
    yield from _western_bootstrap()
    yield from _segl2()
    yield from _table_2()
    yield from _battery(data)


def _cost_ratio(full_charge: float, sharing_factor: float = _SHARING_FACTOR) -> float:
    """The cost of a MW of TEC against that of a MW of wind, on a link with this full charge."""
    return theory.link_cost_ratio(sharing_factor * full_charge, _WIND_COST_PER_MW_YEAR, _LOSS_RATIO)


def _delivered_percent(potential: float, cost_ratio: float, southern: float, slope: float) -> float:
    """Remote wind's average capacity factor with the best TEC, in percent."""
    return 100 * (potential - theory.best_tec(cost_ratio, southern, slope).curtailment)


def _charges() -> Iterator[Row]:
    """Yearly transmission charges as charges per MWh, and the capacity factor that makes up for them."""

    def break_even_percent(charge_per_mw_year: float) -> float:
        southern = _HIGHER_SOUTHERN_CAPACITY_FACTOR
        return 100 * theory.matching_capacity_factor(southern, charge_per_mw_year, _STRIKE_PER_MWH)

    per_mwh, unit = theory.charge_per_mwh, "GBP/MWh"
    yield matches(2, "Argyll's charge over the Midlands'", unit, "7.26", span(partial(per_mwh, 24_300 + 100), "0.38"))
    by_year = 7.26 * HOURS_PER_YEAR * 0.38
    yield matches(4, "Argyll's break-even, charged by MWh", "%", "37.8", break_even_percent(by_year))
    yield matches(6, "Argyll's charge", unit, "7.27", span(partial(per_mwh, 24_150), "0.38"))
    yield matches(7, "Argyll's break-even, charged by year", "%", "37.8", break_even_percent(24_150))

    on_capacity, on_tec = per_mwh(91_959, 0.3665), per_mwh(91_959, 0.3665, tec_share=0.672)
    note = f"It is levied on all capacity. On TEC alone, as in the model, it is {on_tec:.2f}."
    yield matches(58, "SEGL2's charge at a capacity factor of 36.65%", unit, "28.64", on_capacity, note)
    note = "It starts from the misprinted capacity factor of 2608-035, and from a charge that is rounded to 92,000."
    yield matches(59, "SEGL2's charge at 33.1%", unit, "31.83", span(per_mwh, "92e3", "0.331"), note)
    yield matches(60, "SEGL2's charge at 30%", unit, "35", per_mwh(92_000, 0.3))


def _overhead_line() -> Iterator[Row]:
    """The best TEC on an overhead line, and the output that it leaves."""
    cost_ratio = _PRINTED_COST_RATIOS["overhead line"]
    gentle = theory.best_tec(float(cost_ratio), _SOUTHERN_CAPACITY_FACTOR, _GENTLE_SLOPE)
    steep = theory.best_tec(float(cost_ratio), _SOUTHERN_CAPACITY_FACTOR, _STEEP_SLOPE)
    yield matches(24, "time above TEC, overhead line", "%", "4.8", 100 * steep.curtailed_time_share)
    yield matches(25, "capacity above TEC, slope 2.13", "%", "10.2", 100 * (1 - steep.share))
    yield matches(26, "capacity above TEC, slope 1.47", "%", "7.1", 100 * (1 - gentle.share))
    yield matches(27, "best TEC, overhead line", "%", "89.8", 100 * steep.share)

    slip, inputs = Slip.OVERHEAD_LOSS, ("0.403", cost_ratio, "0.30", "2.13")
    mistaken_percent = 100 * ARGYLL_CAPACITY_FACTOR - steep.curtailment
    cause = Mistake(
        f"Subtracting the loss of {100 * steep.curtailment:.3f} points as {steep.curtailment:.5f}", mistaken_percent
    )
    percent = span(_delivered_percent, *inputs)
    yield misprint(28, "capacity factor, overhead line", "%", "40.298", percent, 40.0546, slip, cause=cause)

    def matching_percent(remote_percent: float, sharing_factor: float = _SHARING_FACTOR) -> float:
        charge = sharing_factor * _LINK_CHARGES["overhead line"]
        return 100 * theory.matching_capacity_factor(remote_percent / 100, -charge, _STRIKE_PER_MWH)

    percent = span(lambda sharing, *rest: matching_percent(_delivered_percent(*rest), sharing), "0.70", *inputs)
    cause = Mistake("The capacity factor printed in 2608-028", matching_percent(mistaken_percent))
    yield misprint(29, "East Anglia's matching capacity factor", "%", "36.7", percent, 36.49, slip, cause=cause)


def _western_bootstrap() -> Iterator[Row]:
    """The best TEC on the cheapest subsea link, and the output that it leaves."""
    charge = _LINK_CHARGES["Western Bootstrap"]
    gentle = theory.best_tec(_cost_ratio(charge), _HIGHER_SOUTHERN_CAPACITY_FACTOR, _GENTLE_SLOPE)
    steep = theory.best_tec(_cost_ratio(charge), _HIGHER_SOUTHERN_CAPACITY_FACTOR, _STEEP_SLOPE)

    # For subsea links the paper does not round the cost ratio, so we allow only for rounding in the sharing factor.
    def tec_percent(sharing_factor: float, southern: float, slope: float) -> float:
        return 100 * theory.best_tec(_cost_ratio(charge, sharing_factor), southern, slope).share

    yield matches(30, "time above TEC, Western Bootstrap", "%", "10.8", 100 * gentle.curtailed_time_share, _SUBSEA_NOTE)
    percent = span(tec_percent, "0.70", "0.34", "1.47")
    cause = Mistake(
        "The slope of 2.13, which the paper prefers at a high TEC, though this sentence names 1.47,", 100 * steep.share
    )
    yield misprint(32, "best TEC, Western Bootstrap", "%", "77", percent, 84.11, Slip.BOOTSTRAP_SLOPE, cause=cause)
    delivered, note = ARGYLL_CAPACITY_FACTOR - steep.curtailment, f"{_SUBSEA_NOTE} It takes the slope 2.13."
    yield matches(34, "capacity factor, Western Bootstrap", "%", "39.1", 100 * delivered, note)

    cost_ratio, southern = float(_PRINTED_COST_RATIOS["Western Bootstrap"]), _SOUTHERN_CAPACITY_FACTOR
    ratio = theory.viability(cost_ratio, southern, _GENTLE_SLOPE, _LOSS_RATIO).critical_capacity_factor / southern
    yield matches(36, "critical over southern capacity factor, Western Bootstrap", "ratio", "1.38", ratio)


def _segl2() -> Iterator[Row]:
    """The best TEC on the dearest subsea link, and the output that it leaves."""
    charge = _LINK_CHARGES["SEGL2"]
    best = theory.best_tec(_cost_ratio(charge), _HIGHER_SOUTHERN_CAPACITY_FACTOR, _GENTLE_SLOPE)

    def delivered_percent(potential: float, sharing_factor: float, southern: float, slope: float) -> float:
        return _delivered_percent(potential, _cost_ratio(charge, sharing_factor), southern, slope)

    yield matches(31, "time above TEC, SEGL2", "%", "22.3", 100 * best.curtailed_time_share, _SUBSEA_NOTE)
    yield matches(33, "best TEC, SEGL2", "%", "67.2", 100 * best.share, _SUBSEA_NOTE)
    percent = span(delivered_percent, "0.403", "0.70", "0.34", "1.47")
    note = (
        "The paper itself uses the right value in 2608-058, and there calls this one modelled. Leaving out the half "
        f"in eq. 12 comes close, at {100 * (ARGYLL_CAPACITY_FACTOR - 2 * best.curtailment):.1f}."
    )
    yield misprint(35, "capacity factor, SEGL2", "%", "33.1", percent, 36.65, Slip.SEGL2_CAPACITY_FACTOR, note)

    floor = span(lambda *shares: 100 * theory.least_capacity_factor(*shares), "0.403", "0.672", "0.195")
    note = "Ours is a floor: only 19.5% of hours lose any output, and none loses over 32.8% of capacity."
    yield misprint(70, "measured capacity factor, SEGL2", "%", "30", floor, 33.90, Slip.MEASURED_CAPACITY_FACTOR, note)


def _table_2() -> Iterator[Row]:
    """The capacity factor that remote wind needs on each link."""

    def with_full_tec(*inputs: float) -> float:
        return theory.viability(*inputs).with_full_tec

    def saved(*inputs: float) -> float:
        return theory.viability(*inputs).saved_by_best_tec

    def critical_percent(*inputs: float) -> float:
        return 100 * theory.viability(*inputs).critical_capacity_factor

    numbers = count(37)
    for link, cost_ratio in _PRINTED_COST_RATIOS.items():
        columns = [
            (f"ratio needed with full TEC, {link}", "ratio", with_full_tec, _GENTLE_SLOPE),
            *((f"saved by the best TEC, {link}, slope {slope}", "ratio", saved, slope) for slope in _SLOPES),
            *((f"critical capacity factor, {link}, slope {slope}", "%", critical_percent, slope) for slope in _SLOPES),
        ]
        for (quantity, unit, formula, slope), printed in zip(columns, _TABLE_2[link], strict=True):
            number = next(numbers)
            computed = span(formula, cost_ratio, "0.30", str(slope), str(_LOSS_RATIO))
            right = _RIGHT_IN_TABLE_2.get(number)
            if right is None:
                yield matches(number, quantity, unit, printed, computed)
            elif formula is with_full_tec:
                note = "The rest of its row uses 1.745, so no result depends on it."
                yield misprint(number, quantity, unit, printed, computed, right, Slip.STRAY_DIGIT, note)
            else:
                # The ratio with full TEC is the cost ratio plus the loss ratio, so this lowers it by 0.1.
                mistaken = formula(float(cost_ratio), _SOUTHERN_CAPACITY_FACTOR, slope, _LOSS_RATIO - 0.1)
                cause = Mistake("A ratio of 1.145 with full TEC, where its row has 1.245,", mistaken)
                yield misprint(number, quantity, unit, printed, computed, right, Slip.OVERHEAD_CRITICAL, cause=cause)


def _farm_output_mw(data: HourlyData) -> Floats:
    """The potential output in each hour of the farm that stands in for the paper's."""
    return _FARM_MW * data.gb_with_argyll_wind.hourly["sites", "onshore_south", "availability"]


def _run_battery(output_mw: Floats, tec_mw: float) -> BatteryRun:
    """Runs the paper's battery behind a TEC."""
    return theory.run_battery(output_mw, tec_mw, power_mw=50, hours=2, efficiency=0.9)


def _battery(data: HourlyData) -> Iterator[Row]:
    """The farm's surplus, and how much of it the battery stores."""
    peak_output_mw = np.array([78.44])
    yield matches(67, "largest surplus", "MW", "24.68", _run_battery(peak_output_mw, _TEC_MW).surplus_mw[0])

    output_mw, measure = _farm_output_mw(data), data.measure(GB_FILE, data.gb_with_argyll_wind, _CAVEAT)
    spells = theory.spell_hours(output_mw, _TEC_MW)
    yield measure(69, "Scotland: time above TEC, SEGL2", "%", "19.5", lambda: 100 * spells.sum() / len(output_mw))
    long_spell_hours = HOURS_PER_YEAR / len(output_mw) * spells[spells > 1].sum()
    note = "The paper does not say at which TEC. Ours is 67.2%."
    yield measure(71, "Scotland: hours in spells of 2 or more", "h", "876", lambda: long_spell_hours, note)

    run = _run_battery(output_mw, _TEC_MW)
    stored_percent, note = _stored_percent_by_surplus(run), f"It is over {_WINDOW_HOURS} hours."
    yield measure(72, "Scotland: share stored, highest surplus", "%", "10", lambda: stored_percent.iloc[-1], note)
    yield measure(73, "Scotland: share stored, lowest surplus", "%", "47", lambda: stored_percent.iloc[0], note)

    def marginal_stored_percent() -> float:
        return 100 * theory.marginal_stored_share(run, _run_battery(output_mw, _LOWER_TEC_MW))

    note = "It is of what a cut in TEC from 53.76 to 50 MW adds."
    yield measure(74, "Scotland: share stored of the extra surplus", "%", "48", marginal_stored_percent, note)


def _stored_percent_by_surplus(run: BatteryRun) -> "pd.Series[float]":
    """The percentage stored, by the mean MW of surplus, in a window that moves from the lowest surplus up."""
    hours = np.flatnonzero(run.surplus_mw)
    if not len(hours):
        return pd.Series([np.nan], index=[np.nan])
    hours = hours[np.argsort(run.surplus_mw[hours])]
    window = np.ones(min(_WINDOW_HOURS, len(hours)))
    surplus_mwh = np.convolve(run.surplus_mw[hours], window, "valid")
    charge_mwh = np.convolve(run.charge_mw[hours], window, "valid")
    drawn = np.linspace(0, len(surplus_mwh) - 1, _WINDOWS_DRAWN).astype(int)
    return pd.Series(100 * (charge_mwh / surplus_mwh)[drawn], index=surplus_mwh[drawn] / len(window))


def figures(data: HourlyData) -> Iterator[Chart]:
    """The paper's figures, with the numbers that they draw."""
    output_mw, note = _farm_output_mw(data), f"{data.note(GB_FILE)} {_CAVEAT}"
    time_above_tec = {
        link: theory.best_tec(_cost_ratio(charge), _SOUTHERN_CAPACITY_FACTOR, _GENTLE_SLOPE).curtailed_time_share
        for link, charge in _LINK_CHARGES.items()
    }
    yield charts.duration_curve(output_mw / _FARM_MW, _SLOPES, time_above_tec, note)

    charges = np.linspace(0, 150_000, 31)
    needed = {
        southern: {slope: _critical_capacity_factors(charges, southern, slope) for slope in _SLOPES}
        for southern in (_SOUTHERN_CAPACITY_FACTOR, _HIGHER_SOUTHERN_CAPACITY_FACTOR)
    }
    yield charts.viability(charges, needed, ARGYLL_CAPACITY_FACTOR, _LINK_CHARGES)

    hours_in_spells = {tec_share: _hours_in_spells(output_mw, tec_share * _FARM_MW) for tec_share in (0.672, 0.8)}
    run = _run_battery(output_mw, _TEC_MW)
    yield charts.battery(hours_in_spells, _stored_percent_by_surplus(run), run.stored_share, note)


def _critical_capacity_factors(full_charges: Floats, southern: float, slope: float) -> Floats:
    """The capacity factor at which remote wind breaks even, at each full charge for its link."""
    viabilities = [theory.viability(_cost_ratio(charge), southern, slope, _LOSS_RATIO) for charge in full_charges]
    return np.array([viability.critical_capacity_factor for viability in viabilities])


def _hours_in_spells(output_mw: Floats, tec_mw: float) -> "pd.Series[float]":
    """The hours a year in spells above the TEC, by the least length of spell that counts, up to two days."""
    spells, least_lengths = theory.spell_hours(output_mw, tec_mw), np.arange(1, 49)
    hours = [spells[spells >= least].sum() * HOURS_PER_YEAR / len(output_mw) for least in least_lengths]
    return pd.Series(hours, index=least_lengths)
