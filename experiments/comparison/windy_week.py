"""One windy week of each regime's last year, hour by hour: whose output is cut, and who is paid for it."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from abm import Scenario
from abm.common.arrays import Floats
from abm.grid.curtailment.causes import split_losses
from abm.grid.fleet import Connection, by_rank
from abm.grid.system import System
from abm.market.prices import compensated_mw, margin_per_mwh, price_paid
from abm.market.settlement import operations, shares_by_rank
from experiments.comparison.view import wind_sites
from experiments.output.tables import Tables, stacked

Standing = tuple[list[Connection], Floats]
COHORTS = ("existing", "earlier", "later")
_HOURS = 168
_FIGURES = ("available", "lost", "compensated")


def week_tables(scenario: Scenario, standing: Mapping[str, Standing]) -> Tables:
    week, system = _windiest(scenario, [fleet for fleet, _ in standing.values()]), System.of(scenario)
    hours = np.arange(scenario.hours)[week]
    times = np.datetime_as_string(scenario.clock.minutes[week].astype("datetime64[m]")) if scenario.clock else None
    by_hour, by_site = {}, {}
    for case, (fleet, added_mw) in standing.items():
        found = _losses(scenario, system, fleet, added_mw, week)
        parts = []
        for cohort in COHORTS:
            mw = sum((one for (_, its), one in found.items() if its == cohort), np.zeros((3, len(hours))))
            figures = {f"{name}_mw": row for name, row in zip(_FIGURES, mw, strict=True)}
            parts.append(pd.DataFrame({"hour": hours + 1, "time": times, "cohort": cohort, **figures}))
        by_hour[case] = pd.concat(parts)
        by_site[case] = pd.DataFrame(
            [(*key, *mw.sum(axis=1)) for key, mw in found.items()],
            columns=["site", "cohort", *(f"{name}_mwh" for name in _FIGURES)],
        )
    return {"week": stacked(by_hour, scenario.data), "week_sites": stacked(by_site, scenario.data)}


def _windiest(scenario: Scenario, fleets: Sequence[Sequence[Connection]]) -> slice:
    """The seven days with the most potential output from wind, or from all sites if none is wind."""
    mw = dict.fromkeys(scenario.sites, 1e-6)
    for fleet in fleets:
        for one in fleet:
            mw[one.site] += one.capacity_mw
    so_far = np.cumsum(np.r_[0, sum(site.availability * mw[site] for site in wind_sites(scenario) or mw)])
    first_midnight = int(-scenario.clock.hour[0] % 24) if scenario.clock else 0
    starts = np.arange(first_midnight, scenario.hours - _HOURS + 1, 24)
    start = int(starts[np.argmax(so_far[starts + _HOURS] - so_far[starts])]) if len(starts) else 0
    return slice(start, start + _HOURS)


def _cohorts(fleet: Sequence[Connection]) -> dict[Connection, str]:
    """At each site, the first half of the new projects is earlier. So the two halves have the same weather."""
    cohorts = dict.fromkeys(fleet, COHORTS[0])
    for site in dict.fromkeys(one.site for one in fleet):
        new = [one for one in fleet if one.site is site and one.new]
        cohorts |= {one: COHORTS[1 + (2 * at >= len(new))] for at, one in enumerate(new)}
    return cohorts


def _losses(
    scenario: Scenario, system: System, fleet: Sequence[Connection], added_mw: Floats, week: slice
) -> dict[tuple[str, str], Floats]:
    """By site and cohort: a row for each of the figures."""
    ranks, cohorts = by_rank(fleet), _cohorts(fleet)
    grids, found = operations(system, ranks, added_mw), dict[tuple[str, str], Floats]()
    price = price_paid(scenario, lambda: grids[0].price, lambda: grids[1].price)
    for rank, shares in zip(ranks, shares_by_rank(grids), strict=True):
        for one in rank:
            shifted, key = one.shifted(grids[0].response.shift), (one.site.name, cohorts[one])
            lost = {cause: mw[week] for cause, mw in split_losses(shifted, *(its[one.site] for its in shares)).items()}
            paid_mw = compensated_mw(one.terms, lost) * (margin_per_mwh(one, price)[week] > 0)
            figures = shifted.available_mw[week], sum(lost.values()), paid_mw
            found[key] = found.get(key, 0.0) + np.array(figures)
    return found
