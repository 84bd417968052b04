"""Newbery, EPRG 2608: the best TEC, and a battery behind it."""

from collections.abc import Iterator
from functools import partial
from itertools import count, product

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, Floats
from experiments import theory
from experiments.output import colours
from experiments.output.charts import Chart, Line, Panel, Style, duration
from experiments.papers.data import Data
from experiments.papers.rounding import span
from experiments.papers.rows import Row, matches, misprint
from experiments.papers.slips import Slip

FIGURES = ("2608_duration_curve.png", "2608_viability.png", "2608_battery.png")
_WIND_COST, _LOSS_RATIO, _SHARING, _STRIKE, _REMOTE = 152_240, 1.085, 0.7, 72.24, 0.403
_SLOPES = (1.47, 2.13)
_LINKS = {"overhead line": 32_200, "Western Bootstrap": 63_710, "SEGL1": 83_500, "SEGL2": 131_370}
_TABLE_2 = {
    "overhead line": ("0.16", "1.245 0.006 0.008 34.2 34.1"),
    "Western Bootstrap": ("0.32", "1.405 0.023 0.033 41.5 41.2"),
    "SEGL1": ("0.42", "1.505 0.039 0.056 44 43.5"),
    "SEGL2": ("0.66", "1.1745 0.096 0.139 49.5 48.2"),
}
_RIGHT_IN_TABLE_2 = {40: 37.18, 41: 37.10, 52: 1.745}
_FARM_MW, _TEC_MW, _LOWER_TEC_MW, _BATTERY = 80, 53.76, 50, (50, 2, 0.9)
_WINDOW_HOURS = 200
_STAND_IN = "Southern Scotland's fleet at 40.3% stands in for one farm, and is smoother."


def _cost_ratio(full_charge: float, sharing: float = _SHARING) -> float:
    return theory.link_cost_ratio(sharing * full_charge, _WIND_COST, _LOSS_RATIO)


def rows(data: Data) -> Iterator[Row]:
    yield from _charges()
    for number, (link, (printed, _)) in enumerate(_TABLE_2.items(), start=19):
        yield matches(number, f"cost ratio, {link}", "ratio", printed, _cost_ratio(_LINKS[link]))
    yield from _overland()
    yield from _subsea()
    yield from _table_2()
    yield from _battery(data)


def _charges() -> Iterator[Row]:
    per_mwh, matching, unit = theory.charge_per_mwh, theory.matching_capacity_factor, "GBP/MWh"
    found = span(partial(per_mwh, 24_300 + 100), "0.38")
    yield matches(2, "Argyll's charge over the Midlands'", unit, "7.26", found)
    by_year = 7.26 * HOURS_PER_YEAR * 0.38
    yield matches(4, "Argyll's break-even, charged by MWh", "%", "37.8", 100 * matching(0.34, by_year, _STRIKE))
    yield matches(6, "Argyll's charge", unit, "7.27", span(partial(per_mwh, 24_150), "0.38"))
    yield matches(7, "Argyll's break-even, charged by year", "%", "37.8", 100 * matching(0.34, 24_150, _STRIKE))
    note = f"It is levied on all capacity. On TEC alone, as in the model, it is {per_mwh(91_959, 0.3665, 0.672):.2f}."
    yield matches(
        58, "SEGL2's charge at a capacity factor of 36.65%", unit, "28.64", per_mwh(91_959, 0.3665), note=note
    )
    note = "It starts from the misprinted capacity factor of 2608-035, and from a charge that is rounded to 92,000."
    yield matches(59, "SEGL2's charge at 33.1%", unit, "31.83", span(per_mwh, "92e3", "0.331"), note)
    yield matches(60, "SEGL2's charge at 30%", unit, "35", per_mwh(92_000, 0.3))


def _overland() -> Iterator[Row]:
    gentle, steep = (theory.best_tec(0.16, 0.3, slope) for slope in _SLOPES)
    yield matches(24, "time above TEC, overhead line", "%", "4.8", 100 * steep.curtailed_time_share)
    yield matches(25, "capacity above TEC, slope 2.13", "%", "10.2", 100 * (1 - steep.share))
    yield matches(26, "capacity above TEC, slope 1.47", "%", "7.1", 100 * (1 - gentle.share))
    yield matches(27, "best TEC, overhead line", "%", "89.8", 100 * steep.share)

    def matching(percent: float, sharing: float = _SHARING) -> float:
        return 100 * theory.matching_capacity_factor(percent / 100, -sharing * _LINKS["overhead line"], _STRIKE)

    slip, slipped = Slip.OVERHEAD_LOSS, 100 * _REMOTE - steep.curtailment
    inputs = "0.403", "0.16", "0.30", "2.13"
    about = 28, "capacity factor, overhead line", "%", "40.298"
    cause = f"Subtracting the loss of {100 * steep.curtailment:.3f} points as {steep.curtailment:.5f}", slipped
    yield misprint(*about, span(_percent_left, *inputs), 40.0546, slip, cause=cause)
    about = 29, "East Anglia's matching capacity factor", "%", "36.7"
    found = span(lambda sharing, *rest: matching(_percent_left(*rest), sharing), "0.70", *inputs)
    yield misprint(*about, found, 36.49, slip, cause=("The capacity factor printed in 2608-028", matching(slipped)))


def _percent_left(potential: float, cost_ratio: float, nearby: float, slope: float) -> float:
    """The average capacity factor with the best TEC, in percent."""
    return 100 * (potential - theory.best_tec(cost_ratio, nearby, slope).curtailment)


def _subsea() -> Iterator[Row]:
    west, east = (
        [theory.best_tec(_cost_ratio(_LINKS[link]), 0.34, slope) for slope in _SLOPES]
        for link in ("Western Bootstrap", "SEGL2")
    )
    note = "It needs a southern capacity factor of 34%, where the text around it has 30%."
    yield matches(30, "time above TEC, Western Bootstrap", "%", "10.8", 100 * west[0].curtailed_time_share, note=note)
    yield matches(31, "time above TEC, SEGL2", "%", "22.3", 100 * east[0].curtailed_time_share, note=note)
    # The paper works with cost ratios that it has not rounded, so theirs is the rounding of the sharing factor.
    west_ratio, east_ratio = (partial(_cost_ratio, _LINKS[link]) for link in ("Western Bootstrap", "SEGL2"))
    found = span(lambda sharing, *rest: 100 * theory.best_tec(west_ratio(sharing), *rest).share, "0.70", "0.34", "1.47")
    cause = "The slope of 2.13, which the paper prefers at a high TEC, though this sentence names 1.47,"
    about = 32, "best TEC, Western Bootstrap", "%", "77"
    yield misprint(*about, found, 84.11, Slip.BOOTSTRAP_SLOPE, cause=(cause, 100 * west[1].share))
    yield matches(33, "best TEC, SEGL2", "%", "67.2", 100 * east[0].share, note=note)
    left = 100 * (_REMOTE - west[1].curtailment)
    yield matches(34, "capacity factor, Western Bootstrap", "%", "39.1", left, note=f"{note} It takes the slope 2.13.")
    inputs = "0.403", "0.70", "0.34", "1.47"
    found = span(lambda potential, sharing, *rest: _percent_left(potential, east_ratio(sharing), *rest), *inputs)
    note = (
        "The paper itself uses the right value in 2608-058, and there calls this one modelled. Leaving out the half "
        f"in eq. 12 comes close, at {100 * (_REMOTE - 2 * east[0].curtailment):.1f}."
    )
    yield misprint(35, "capacity factor, SEGL2", "%", "33.1", found, 36.65, Slip.SEGL2_CAPACITY_FACTOR, note)
    ratio = theory.viability(0.32, 0.3, 1.47, _LOSS_RATIO).critical_capacity_factor / 0.3
    yield matches(36, "critical over southern capacity factor, Western Bootstrap", "ratio", "1.38", ratio)


def _table_2() -> Iterator[Row]:
    def cell(field: str, scale: float, *inputs: float) -> float:
        return scale * float(getattr(theory.viability(*inputs), field))

    numbers = count(37)
    for link, (cost_ratio, printed) in _TABLE_2.items():
        cells = [
            (f"ratio needed with full TEC, {link}", "ratio", "with_full_tec", _SLOPES[0]),
            *((f"saved by the best TEC, {link}, slope {a}", "ratio", "saved_by_best_tec", a) for a in _SLOPES),
            *((f"critical capacity factor, {link}, slope {a}", "%", "critical_capacity_factor", a) for a in _SLOPES),
        ]
        for (quantity, unit, field, slope), shown in zip(cells, printed.split(), strict=True):
            formula = partial(cell, field, 100 if unit == "%" else 1)
            found = span(formula, cost_ratio, "0.30", str(slope), str(_LOSS_RATIO))
            about = (number := next(numbers)), quantity, unit, shown, found
            if number not in _RIGHT_IN_TABLE_2:
                yield matches(*about)
            elif field == "with_full_tec":
                note = "The rest of its row uses 1.745, so no result depends on it."
                yield misprint(*about, _RIGHT_IN_TABLE_2[number], Slip.STRAY_DIGIT, note)
            else:
                slipped = formula(float(cost_ratio), 0.3, slope, _LOSS_RATIO - 0.1)
                cause = "A ratio of 1.145 with full TEC, where its row has 1.245,", slipped
                yield misprint(*about, _RIGHT_IN_TABLE_2[number], Slip.OVERHEAD_CRITICAL, cause=cause)


def _farm_mw(data: Data) -> Floats:
    return _FARM_MW * data.crosbie.hourly["sites", "onshore_south", "availability"]


def _battery(data: Data) -> Iterator[Row]:
    yield matches(67, "largest surplus", "MW", "24.68", theory.run_battery(np.array([78.44]), _TEC_MW, *_BATTERY)[0][0])
    note = "Ours is a floor: only 19.5% of hours lose any output, and none loses over 32.8% of capacity."
    floor = span(lambda *shares: 100 * theory.least_capacity_factor(*shares), "0.403", "0.672", "0.195")
    yield misprint(70, "measured capacity factor, SEGL2", "%", "30", floor, 33.90, Slip.MEASURED_CAPACITY_FACTOR, note)

    output_mw, measure = _farm_mw(data), data.measure("gb", data.crosbie, _STAND_IN)
    run, lower = (theory.run_battery(output_mw, mw, *_BATTERY) for mw in (_TEC_MW, _LOWER_TEC_MW))
    spells, a_year = theory.spell_hours(output_mw, _TEC_MW), HOURS_PER_YEAR / len(output_mw)
    yield measure(69, "Scotland: time above TEC, SEGL2", "%", "19.5", lambda: 100 * spells.sum() / len(output_mw))
    note = "The paper does not say at which TEC. Ours is 67.2%."
    yield measure(
        71, "Scotland: hours in spells of 2 or more", "h", "876", lambda: a_year * spells[spells > 1].sum(), note
    )
    stored, note = _stored_by_surplus(run)[1], f"It is over {_WINDOW_HOURS} hours."
    yield measure(72, "Scotland: share stored, highest surplus", "%", "10", lambda: stored[-1], note)
    yield measure(73, "Scotland: share stored, lowest surplus", "%", "47", lambda: stored[0], note)
    note = "It is of what a cut in TEC from 53.76 to 50 MW adds."
    extra = partial(theory.marginal_stored_share, run, lower)
    yield measure(74, "Scotland: share stored of the extra surplus", "%", "48", lambda: 100 * extra(), note)


def _stored_by_surplus(run: theory.battery.BatteryRun) -> tuple[Floats, Floats]:
    """The mean surplus, and the percentage stored, in a window that moves from the lowest surplus to the highest."""
    hours = np.flatnonzero(run.surplus_mw)
    if not len(hours):
        return np.array([np.nan]), np.array([np.nan])
    hours, window = hours[np.argsort(run.surplus_mw[hours])], np.ones(min(_WINDOW_HOURS, len(hours)))
    surplus, charge = (np.convolve(mw[hours], window, "valid") for mw in (run.surplus_mw, run.charge_mw))
    kept = np.linspace(0, len(surplus) - 1, 100).astype(int)
    return surplus[kept] / len(window), 100 * (charge / surplus)[kept]


def charts(data: Data) -> Iterator[Chart]:
    note = f"{data.note('gb')} {_STAND_IN}"
    yield _duration_chart(_farm_mw(data) / _FARM_MW, note)
    yield _viability_chart()
    yield _battery_chart(_farm_mw(data), note)


def _duration_chart(availability: Floats, note: str) -> Chart:
    hours, level = duration(availability)
    lines = [Line("Hourly", hours, 100 * level, colours.GREY)]
    for slope, colour in zip(_SLOPES, (colours.SKY, colours.RED), strict=True):
        straight = [100 * theory.output_exceeded(one / HOURS_PER_YEAR, slope) for one in hours]
        lines.append(Line(f"Slope {slope}", hours, straight, colour, Style.DASHED))
    times = {link: theory.best_tec(_cost_ratio(cost), 0.3, 1.47).curtailed_time_share for link, cost in _LINKS.items()}
    best = [100 * np.quantile(availability, 1 - share) for share in times.values()]
    marks = {link: HOURS_PER_YEAR * share for link, share in times.items()}
    lines.append(Line("Best TEC for each link", list(marks.values()), best, colours.TEC, Style.DOTS))
    return Chart(
        f"The best TEC falls from {best[0]:.0f}% of capacity on an overhead line to {best[-1]:.0f}% on SEGL2",
        [Panel("Hours a year", "Output, % of capacity", lines, marks=marks)],
        ["After EPRG 2608, figures 1 and 2, with a southern capacity factor of 30%.", note],
    )


def _viability_chart() -> Chart:
    charges, lines = np.linspace(0, 150_000, 31), []
    for (nearby, colour), (slope, style) in product(
        ((0.3, colours.SKY), (0.34, colours.RED)), zip(_SLOPES, (Style.SOLID, Style.DASHED), strict=True)
    ):
        found = [theory.viability(_cost_ratio(charge), nearby, slope, _LOSS_RATIO) for charge in charges]
        critical = [100 * one.critical_capacity_factor for one in found]
        lines.append(Line(f"South at {nearby:.0%}, slope {slope}", charges, critical, colour, style))
    most = np.interp(100 * _REMOTE, np.asarray(lines[0].y, dtype=float), charges)
    lines.append(Line("The Argyll site", charges[[0, -1]], [100 * _REMOTE] * 2, colours.GREY))
    axes = "Full charge for the link, GBP per MW-year", "Capacity factor needed, %"
    return Chart(
        f"Against southern wind at 30%, a site at {_REMOTE:.1%} pays only on links that cost under "
        f"{round(most, -2):,.0f} GBP per MW-year",
        [Panel(*axes, lines, marks=_LINKS, y_range=(25, 60))],
        ["After EPRG 2608, table 2. Wind pays 70% of the full charge."],
    )


def _battery_chart(output_mw: Floats, note: str) -> Chart:
    lengths, spells = np.arange(1, 49), []
    for share, colour in ((0.672, colours.RED), (0.8, colours.SKY)):
        found = theory.spell_hours(output_mw, share * _FARM_MW)
        hours = [found[found >= least].sum() * HOURS_PER_YEAR / len(output_mw) for least in lengths]
        spells.append(Line(f"TEC at {share:.1%}", lengths, hours, colour))
    run = theory.run_battery(output_mw, _TEC_MW, *_BATTERY)
    stored = Line("Stored", *_stored_by_surplus(run), colours.TEC)
    return Chart(
        f"A battery of 100 MWh stores {run.stored_share:.0%} of an 80 MW farm's surplus",
        [
            Panel("Least length of spell, hours", "Hours a year in such spells", spells, "Spells above TEC"),
            Panel("Surplus in the hour, MW", "Share stored, %", [stored], "With TEC at 67.2%"),
        ],
        ["After EPRG 2608, figures A1 and A2.", note],
    )
