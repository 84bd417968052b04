"""Newbery, EPRG 2503: levelised costs under curtailment."""

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from experiments import hourly, theory
from experiments.output import colours
from experiments.output.charts import Chart, Line, Panel, Style, duration
from experiments.papers.data import Data
from experiments.papers.rounding import span
from experiments.papers.rows import Row, assumed, matches, misprint
from experiments.papers.slips import Slip

FIGURES = ("2503_costs.png", "2503_flexibility.png")
_UNIT = "GBP/MWh"
_PLANTS = {
    "offshore": (220_964, 0.60, 1),
    "onshore": (125_702, 0.34, 6),
    "large PV": (39_161, 0.11, 0),
    "mid-size PV": (58_741, 0.11, 0),
}
"""The fixed cost, potential capacity factor and variable cost that table 1 works with."""
_INFERRED = {
    "offshore": "The table works with a variable cost of 1, where the text has 3.",
    **dict.fromkeys(("large PV", "mid-size PV"), "The fixed cost is inferred from the table's LCoE."),
}
_CAPACITY_FACTORS = {
    "no trade": ((0.583, 0.329, 0.107, 0.107), (0.491, 0.231, 0.096, 0.096)),
    "trade": ((0.588, 0.332, 0.108, 0.108), (0.511, 0.275, 0.103, 0.103)),
    "FES trade and storage": ((0.588, 0.332, 0.108, 0.108), (0.511, 0.275, 0.103, 0.103)),
    "NECP trade and storage": ((0.578, 0.326, 0.106, 0.106), (0.478, 0.265, 0.070, 0.070)),
}
_PRINTED = {
    "no trade": "47.80 53.51 44.70 67.05 92.06 66.80 51.98 77.97",
    "trade": "43.90 49.22 41.39 62.09 50.36 58.18 43.40 65.10",
    "FES trade and storage": "43.89 49.18 41.46 62.19 50.38 58.13 43.39 65.08",
    "NECP trade and storage": "44.65 50.01 42.30 63.45 53.72 60.06 63.59 95.38",
}
_RIGHT_WITH_NO_TRADE = (44.266, 49.616, 41.780, 62.669, 52.373, 68.119, 46.567, 69.850)


def rows(data: Data) -> Iterator[Row]:
    cost = theory.levelised_cost_per_mwh
    onshore = span(lambda capital: theory.annuity_per_year(capital, 0.05, 25), "1356e3")
    offshore = span(lambda capital: theory.annuity_per_year(capital, 0.05, 30), "1975e3")
    yield matches(1, "onshore annuity", "GBP/MW/yr", "96202", onshore)
    yield matches(2, "offshore annuity", "GBP/MW/yr", "128464", offshore)
    yield matches(3, "onshore LCoE, fixed part", _UNIT, "42.20", cost(96_202 + 29_500, 0.34))
    yield matches(4, "onshore LCoE", _UNIT, "48.20", cost(96_202 + 29_500, 0.34, 6))
    yield from _offshore()
    yield matches(10, "onshore LCoE, table 1", _UNIT, "48.20", cost(*_PLANTS["onshore"]))
    reason = "No cost is stated for PV. Ours is inferred from this very figure."
    yield assumed(11, "large PV LCoE", _UNIT, "40.64", cost(*_PLANTS["large PV"]), reason)
    yield assumed(12, "mid-size PV LCoE", _UNIT, "60.96", cost(*_PLANTS["mid-size PV"]), reason)
    yield from _table_1()


def _offshore() -> Iterator[Row]:
    cost, fixed = theory.levelised_cost_per_mwh, _PLANTS["offshore"][0]
    fixed_part, whole = span(cost, str(fixed), "0.60"), span(cost, str(fixed), "0.60", "3")
    slip, mistake = Slip.OFFSHORE_CAPACITY_FACTOR, "A capacity factor of 57%, where the paper states 60%,"
    about = 5, "offshore LCoE, fixed part", _UNIT, "44.25"
    yield misprint(*about, fixed_part, 42.040, slip, cause=(mistake, cost(fixed, 0.57)))
    yield misprint(6, "offshore LCoE", _UNIT, "47.25", whole, 45.040, slip, cause=(mistake, cost(fixed, 0.57, 3)))
    cause = "A variable cost of 1, as in the rest of the table, where the text has 3,", cost(fixed, 0.6, 1)
    yield misprint(9, "offshore LCoE, table 1", _UNIT, "43.04", whole, 45.040, Slip.OFFSHORE_VARIABLE_COST, cause=cause)


def _table_1() -> Iterator[Row]:
    numbers = count(13)
    for case, (average, marginal) in _CAPACITY_FACTORS.items():
        cells = [(name, plant) for name in ("LACoE", "LMCoE") for plant in _PLANTS]
        for place, ((name, plant), share) in enumerate(zip(cells, average + marginal, strict=True)):
            fixed, _, variable = _PLANTS[plant]
            cost, printed = partial(theory.levelised_cost_per_mwh, fixed), _PRINTED[case].split()[place]
            about = next(numbers), f"{plant} {name}, {case}", _UNIT, printed
            if case == "no trade":
                implied = cost(1) / (float(printed) - variable)
                note = (
                    f"It needs a capacity factor of {implied:.1%}, and the table has {share:.1%}. Either may be right."
                )
                found = span(cost, f"{share:.3f}", str(variable))
                yield misprint(*about, found, _RIGHT_WITH_NO_TRADE[place], Slip.NO_TRADE, note)
            else:
                found = span(partial(cost, variable_cost_per_mwh=variable), f"{share:.3f}")
                yield matches(*about, found, _INFERRED.get(plant, ""))


def charts(data: Data) -> Iterator[Chart]:
    yield _costs()
    yield _flexibility(data)


def _costs() -> Chart:
    case = "NECP trade and storage"
    found = np.array(
        [
            theory.levelised_costs(fixed, potential, potential - average, potential - marginal, variable)
            for (fixed, potential, variable), average, marginal in zip(
                _PLANTS.values(), *_CAPACITY_FACTORS[case], strict=True
            )
        ]
    )
    names, shown = list(_PLANTS), {"LCoE": colours.POTENTIAL, "LACoE": colours.AVERAGE, "LMCoE": colours.MARGINAL}
    bars = [
        Line(label, names, y, colour, Style.BARS) for (label, colour), y in zip(shown.items(), found.T, strict=True)
    ]
    first, _, last = (names[place] for place in found.argmin(axis=0))
    title = f"The cheapest source is {first} before curtailment, and {last} at the margin"
    return Chart(
        title,
        [Panel("", "GBP/MWh, 2018 prices", bars)],
        [f"After EPRG 2503, table 1: {case}. As there, offshore's variable cost is 1; the text has 3."],
    )


def _flexibility(data: Data) -> Chart:
    """Figures 3 and 4, and the proposition, with twice today's wind and solar."""
    at = hourly.Snapshot(data.gb, {site.name: 2 * site.existing_mw for site in data.gb.sites})
    site, zone, room_mw = "offshore_england", "england_wales", np.linspace(0, 12_000, 7)
    eased = [hourly.flexibility(at, zone, mw).loc[site] if mw else hourly.site_figures(at).loc[site] for mw in room_mw]
    average, marginal = (
        np.array([100 * one[f"{kind}_curtailment"] for one in eased]) for kind in ("average", "marginal")
    )
    curves = [
        Line("Potential", *duration(at.offered_mw.sum(axis=0)), colours.POTENTIAL),
        Line("Delivered", *duration(at.delivered_mw.sum(axis=0)), colours.AVERAGE),
    ]
    lost = [Line("Marginal", room_mw, marginal, colours.MARGINAL), Line("Average", room_mw, average, colours.AVERAGE)]
    return Chart(
        f"Flexibility takes marginal curtailment from {marginal[0]:.1f} to {marginal[-1]:.1f} points, while its ratio "
        f"to the average goes from {marginal[0] / average[0]:.1f} to {marginal[-1] / average[-1]:.1f}",
        [
            Panel("Hours a year", "MW", curves, "GB, with twice today's wind and solar"),
            Panel("More room to absorb output, MW", "Curtailment, % of capacity", lost, "English offshore wind"),
        ],
        [f"After EPRG 2503, figures 3 and 4, and its proposition. {data.note('gb')}"],
    )
