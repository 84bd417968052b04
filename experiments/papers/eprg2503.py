"""Recomputes Newbery, EPRG 2503, on levelised costs under curtailment. Money is in GBP."""

from collections.abc import Iterator
from functools import partial
from itertools import count, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments import hourly, theory
from experiments.output.charts import Chart
from experiments.papers.charts import eprg2503 as charts
from experiments.papers.data import GB_FILE, HourlyData
from experiments.papers.rounding import span
from experiments.papers.rows import Mistake, Row, assumed, matches, misprint
from experiments.papers.slips import Slip


class _Plant(NamedTuple):
    """The inputs with which table 1 works for one kind of plant, in the order of `levelised_cost_per_mwh`."""

    fixed_cost_per_mw_year: float
    capacity_factor: float
    variable_cost_per_mwh: float


class _Case(NamedTuple):
    """One case of table 1. Each field follows the order of `_PLANTS`."""

    average_capacity_factors: tuple[float, ...]
    marginal_capacity_factors: tuple[float, ...]
    printed_costs: tuple[str, ...]
    """Each plant's LACoE, and then each plant's LMCoE."""


_UNIT = "GBP/MWh"
_PLANTS = {
    "offshore": _Plant(220_964, 0.60, 1),
    "onshore": _Plant(125_702, 0.34, 6),
    "large PV": _Plant(39_161, 0.11, 0),
    "mid-size PV": _Plant(58_741, 0.11, 0),
}
_PLANT_NOTES = {
    "offshore": "The table works with a variable cost of 1, where the text has 3.",
    "onshore": "",
    "large PV": "The fixed cost is inferred from the table's LCoE.",
    "mid-size PV": "The fixed cost is inferred from the table's LCoE.",
}
_TABLE_1 = {
    "no trade": _Case(
        (0.583, 0.329, 0.107, 0.107),
        (0.491, 0.231, 0.096, 0.096),
        ("47.80", "53.51", "44.70", "67.05", "92.06", "66.80", "51.98", "77.97"),
    ),
    "trade": _Case(
        (0.588, 0.332, 0.108, 0.108),
        (0.511, 0.275, 0.103, 0.103),
        ("43.90", "49.22", "41.39", "62.09", "50.36", "58.18", "43.40", "65.10"),
    ),
    "FES trade and storage": _Case(
        (0.588, 0.332, 0.108, 0.108),
        (0.511, 0.275, 0.103, 0.103),
        ("43.89", "49.18", "41.46", "62.19", "50.38", "58.13", "43.39", "65.08"),
    ),
    "NECP trade and storage": _Case(
        (0.578, 0.326, 0.106, 0.106),
        (0.478, 0.265, 0.070, 0.070),
        ("44.65", "50.01", "42.30", "63.45", "53.72", "60.06", "63.59", "95.38"),
    ),
}
_RIGHT_WITH_NO_TRADE = (44.266, 49.616, 41.780, 62.669, 52.373, 68.119, 46.567, 69.850)
"""The costs that the case with no trade should have printed."""


def rows(data: HourlyData) -> Iterator[Row]:
    """The paper's rows, none of which needs hourly data."""
    yield from _annuities()
    yield from _onshore_and_solar()
    yield from _offshore()
    yield from _table_1()


def _annuities() -> Iterator[Row]:
    onshore = span(partial(theory.annuity_per_year, rate=0.05, life_years=25), "1356e3")
    offshore = span(partial(theory.annuity_per_year, rate=0.05, life_years=30), "1975e3")
    yield matches(1, "onshore annuity", "GBP/MW/yr", "96202", onshore)
    yield matches(2, "offshore annuity", "GBP/MW/yr", "128464", offshore)


def _onshore_and_solar() -> Iterator[Row]:
    """The levelised costs before curtailment, of all plants but offshore wind."""
    cost = theory.levelised_cost_per_mwh
    annuity, other_fixed_cost = 96_202, 29_500
    yield matches(3, "onshore LCoE, fixed part", _UNIT, "42.20", cost(annuity + other_fixed_cost, 0.34))
    yield matches(4, "onshore LCoE", _UNIT, "48.20", cost(annuity + other_fixed_cost, 0.34, variable_cost_per_mwh=6))
    yield matches(10, "onshore LCoE, table 1", _UNIT, "48.20", cost(*_PLANTS["onshore"]))
    assumption = "No cost is stated for PV. Ours is inferred from this very figure."
    yield assumed(11, "large PV LCoE", _UNIT, "40.64", cost(*_PLANTS["large PV"]), assumption)
    yield assumed(12, "mid-size PV LCoE", _UNIT, "60.96", cost(*_PLANTS["mid-size PV"]), assumption)


def _offshore() -> Iterator[Row]:
    """Offshore wind's levelised cost before curtailment, which the text and table 1 misprint in different ways."""
    cost, fixed_cost = theory.levelised_cost_per_mwh, _PLANTS["offshore"].fixed_cost_per_mw_year
    fixed_part = span(cost, str(fixed_cost), "0.60")
    whole = span(cost, str(fixed_cost), "0.60", "3")

    slip, wrong_factor = Slip.OFFSHORE_CAPACITY_FACTOR, "A capacity factor of 57%, where the paper states 60%,"
    cause = Mistake(wrong_factor, cost(fixed_cost, 0.57))
    yield misprint(5, "offshore LCoE, fixed part", _UNIT, "44.25", fixed_part, 42.040, slip, cause=cause)
    cause = Mistake(wrong_factor, cost(fixed_cost, 0.57, 3))
    yield misprint(6, "offshore LCoE", _UNIT, "47.25", whole, 45.040, slip, cause=cause)

    slip = Slip.OFFSHORE_VARIABLE_COST
    cause = Mistake(
        "A variable cost of 1, as in the rest of the table, where the text has 3,", cost(fixed_cost, 0.6, 1)
    )
    yield misprint(9, "offshore LCoE, table 1", _UNIT, "43.04", whole, 45.040, slip, cause=cause)


def _table_1() -> Iterator[Row]:
    """Each plant's LACoE and LMCoE in each case."""
    numbers = count(13)
    for case, (average, marginal, printed_costs) in _TABLE_1.items():
        cells = zip(product(("LACoE", "LMCoE"), _PLANTS), average + marginal, printed_costs, strict=True)
        for place, ((kind, plant), capacity_factor, printed) in enumerate(cells):
            number, quantity = next(numbers), f"{plant} {kind}, {case}"
            fixed_cost, _, variable_cost = _PLANTS[plant]
            cost = partial(theory.levelised_cost_per_mwh, fixed_cost)
            if case == "no trade":
                implied = cost(1) / (float(printed) - variable_cost)
                note = (
                    f"It needs a capacity factor of {implied:.1%}, and the table has {capacity_factor:.1%}. "
                    "Either may be right."
                )
                computed, right = span(cost, f"{capacity_factor:.3f}", str(variable_cost)), _RIGHT_WITH_NO_TRADE[place]
                yield misprint(number, quantity, _UNIT, printed, computed, right, Slip.NO_TRADE, note)
            else:
                computed = span(partial(cost, variable_cost_per_mwh=variable_cost), f"{capacity_factor:.3f}")
                yield matches(number, quantity, _UNIT, printed, computed, _PLANT_NOTES[plant])


def figures(data: HourlyData) -> Iterator[Chart]:
    """The paper's figures, with the numbers that they draw."""
    case = "NECP trade and storage"
    yield charts.costs(_levelised_costs(_TABLE_1[case]), case)

    fleet = hourly.Snapshot(data.gb, {site.name: 2 * site.existing_mw for site in data.gb.sites})
    by_headroom = _by_headroom(fleet, site="offshore_england", zone="england_wales")
    potential_mw, delivered_mw = fleet.offered_mw.sum(axis=0), fleet.delivered_mw.sum(axis=0)
    yield charts.flexibility(potential_mw, delivered_mw, by_headroom, data.note(GB_FILE))


def _levelised_costs(case: _Case) -> pd.DataFrame:
    """Each plant's three levelised costs in one case of table 1."""
    costs = [
        theory.levelised_costs(fixed_cost, potential, potential - average, potential - marginal, variable_cost)
        for (fixed_cost, potential, variable_cost), average, marginal in zip(
            _PLANTS.values(), case.average_capacity_factors, case.marginal_capacity_factors, strict=True
        )
    ]
    return pd.DataFrame(costs, index=list(_PLANTS))


def _by_headroom(fleet: hourly.Snapshot, site: str, zone: str) -> pd.DataFrame:
    """A site's figures, indexed by the MW of headroom that are added in a zone."""
    added_mw = np.linspace(0, 12_000, 7)
    tables = [hourly.flexibility(fleet, zone, mw) if mw else hourly.site_figures(fleet) for mw in added_mw]
    return pd.DataFrame([table.loc[site] for table in tables], index=added_mw)
