"""`gridentry curtailment`: what one fleet loses on average and at the margin, with no agents."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from abm import InputError, Scenario
from experiments.common import memory_needs
from experiments.common.progress import progress_bar
from experiments.fleet import words
from experiments.fleet.result import Curtailment
from experiments.hourly import Snapshot, curves, export_limits
from experiments.hourly.connection import best_tec
from experiments.hourly.margins import Margin, by_site, margins, spillover_matrix
from experiments.output.charts import duration

_MOST_SITES = 9
_POINTS = 21


def curtailment(
    scenario: Scenario,
    fleet: Mapping[str, float] | None = None,
    *,
    year: int = 1,
    grow: Sequence[str] | None = None,
    progress: bool = True,
) -> Curtailment:
    """Each site's capacity factors, costs and values, for the existing fleet or with these whole capacities in MW.

    `grow` names the sites that are also followed as their capacity grows. By default they are the nine largest.
    """
    at = Snapshot(scenario, fleet, year=year)
    memory_needs.check_curtailment(scenario)
    if isinstance(grow, str):
        raise InputError(f'grow must be a list of sites, as in ["{grow}"].')
    largest = sorted(np.argsort(-at.mw, kind="stable")[:_MOST_SITES].tolist())
    growing = largest if grow is None else list(dict.fromkeys(map(at.index, grow)))
    limits = export_limits(at)
    first_charge = limits.groupby("site")["charge_per_mw_year"].first()

    def tec(one: Margin) -> dict[str, float]:
        if one.site.name not in first_charge:
            return {"best_tec_share": math.nan}
        return {"best_tec_share": best_tec(one.at, one.index, first_charge[one.site.name])["best_tec_share"]}

    with progress_bar(progress, len(at.mw) + len(growing) * (_POINTS + 1)) as advance:

        def row(one: Margin) -> dict[str, float]:
            advance(one.site.name)
            return one.figures | tec(one)

        found = margins(at)
        sites = by_site(at, [row(one) for one in found])
        grown = [
            {"site": one.site.name, **row(one)}
            for index in growing
            for one in curves.along(at, curves.own_path_mw(at, index, _POINTS), [index])
        ]
    growth = pd.DataFrame(grown, columns=["site", *sites.columns])
    sites.insert(0, "zone", [site.zone for site in scenario.spec.sites.values()])
    warnings = tuple(words.warnings(at, sites, left_out=len(at.mw) - len(growing) if grow is None else 0))
    return Curtailment(at.scenario, sites, spillover_matrix(found), limits, growth, _duration(at), warnings)


def _duration(at: Snapshot) -> pd.DataFrame:
    """Each column is sorted by itself. A site with no capacity has no part in it."""
    is_built = at.mw > 0
    hourly = {"potential_mw": at.offered_mw, "delivered_mw": at.delivered_mw, "curtailed_mw": at.curtailed_mw}
    curves = {name: duration(mw[is_built].sum(axis=0)) for name, mw in hourly.items()}
    return pd.DataFrame({"hours": curves["potential_mw"][0], **{name: mw for name, (_, mw) in curves.items()}})
