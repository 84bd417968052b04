"""A new project's best export limit, and a battery behind it. EPRG 2608.

As in the paper, the project is too small to move prices, and is paid for all that it sends within its limit.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from abm import Scenario
from abm.common.arrays import HOURS_PER_YEAR, Floats, Ints, yearly
from abm.common.ranges import NonNegative, Positive, PositiveShare, Share, checked, require
from abm.developers.export_limit import best_limit_mw
from abm.grid.expansion.routes import Expansion
from abm.market.prices import margin_per_mwh
from abm.scenario.keys.policy import Pricing
from experiments import theory
from experiments.hourly.snapshot import Snapshot, snapshot_of
from regimes import ConnectionTerms

_CUT_SHARE = 0.02
"""The cut in TEC, as a share of capacity, over which the marginal stored share is measured."""
TEC_COLUMNS = (
    "charge_per_mw_year",
    "best_tec_share",
    "hours_above_tec",
    "capacity_factor_within_tec",
    "profit_per_mw_year",
    "critical_capacity_factor",
)


class Battery(NamedTuple):
    """Gains are per MW of the project and year."""

    tec_share: float
    stored_share: float
    marginal_stored_share: float
    free_energy_gain: float
    smaller_tec_gain: float
    spell_hours: Ints


@checked
def export_limits(at: Snapshot | Scenario, charge_per_mw_year: NonNegative | None = None) -> pd.DataFrame:
    """For each site and each charge per MW of TEC: the best TEC, and whether the next project then pays.

    By default the charges are those that `tnuos` would quote as the links to the hub grow, from the first MW of
    expansion on. A site whose links cannot grow then has no row.
    """
    at = snapshot_of(at)
    rows = []
    for index, site in enumerate(at.scenario.sites):
        steps = charges(at, site.zone) if charge_per_mw_year is None else [(0.0, charge_per_mw_year)]
        rows += [{"site": site.name, "from_tec_mw": mw, **best_tec(at, index, charge)} for mw, charge in steps]
    table = pd.DataFrame(rows, columns=["site", "from_tec_mw", *TEC_COLUMNS])
    return table.assign(viable=table["profit_per_mw_year"] >= 0)


def charges(at: Snapshot, zone: int) -> Iterator[tuple[float, float]]:
    """Each charge in turn, with the new TEC that has been booked by the time that it applies."""
    expansion, booked_mw, last = Expansion.in_year(at.scenario, at.scenario.year), 0.0, None
    while (route := expansion.route(zone, 1.0)).room_mw > 0:
        if route.cost_per_mw_year != last and (expansion.is_at_hub(zone) or expansion.can_grow(route)):
            yield booked_mw, (last := route.cost_per_mw_year)
        if math.isinf(more_mw := expansion.mw_at_this_charge(route)):
            return
        expansion.book(more_mw * route.link_share)
        booked_mw += more_mw


def best_tec(at: Snapshot, index: int, charge_per_mw_year: float) -> dict[str, float]:
    site, margin = at.scenario.sites[index], _margin(at, index)
    project = replace(
        at.entrant(site), terms=ConnectionTerms(export_limit_mw=1e9, charge_per_export_mw_year=charge_per_mw_year)
    )
    share = best_limit_mw(project, margin) if charge_per_mw_year else max(float(site.availability.max()), 1)
    sent_mw = np.minimum(site.availability, share)
    earned, sent_mwh = yearly(sent_mw * margin), yearly(sent_mw)
    fixed = at.fixed_cost_per_mw_year(index) - project.support.payment_per_mw_year
    if site.storage:
        fixed -= at.scenario.cost_factor(site) * site.storage.power_share * site.storage.fixed_cost_per_mw_year
    profit = earned - charge_per_mw_year * share - fixed
    critical = site.availability.mean() - profit * sent_mwh / earned / HOURS_PER_YEAR if earned else math.nan
    hours = HOURS_PER_YEAR * np.mean(site.availability > share)
    return dict(
        zip(TEC_COLUMNS, map(float, (charge_per_mw_year, share, hours, sent_mw.mean(), profit, critical)), strict=True)
    )


@checked
def battery(
    at: Snapshot | Scenario,
    site: str,
    *,
    charge_per_mw_year: NonNegative,
    power_share: Positive,
    hours: Positive,
    efficiency: PositiveShare = 0.9,
    tec_share: Share | None = None,
    cut_share: PositiveShare = _CUT_SHARE,
) -> Battery:
    """What a battery of `power_share` MW for each MW of a project gains over one on the grid. EPRG 2608, section 4.

    The TEC defaults to the best without a battery. The second gain is from cutting it by `cut_share` of capacity: the
    charge saved, less the sales lost, plus what the battery gets back.
    """
    at = snapshot_of(at)
    index = at.index(site)
    output_mw, margin = at.scenario.sites[index].availability, _margin(at, index)
    limit = best_tec(at, index, charge_per_mw_year)["best_tec_share"] if tec_share is None else tec_share
    require(cut_share <= limit, f"battery needs cut_share within the TEC's share, {limit:.3g}", f"it is {cut_share:g}")
    run, cut = (theory.run_battery(output_mw, mw, power_share, hours, efficiency) for mw in (limit, limit - cut_share))
    lost = yearly((cut.surplus_mw - run.surplus_mw) * margin)
    return Battery(
        tec_share=limit,
        stored_share=run.stored_share,
        marginal_stored_share=theory.marginal_stored_share(run, cut),
        free_energy_gain=efficiency * yearly(run.charge_mw * margin),
        smaller_tec_gain=charge_per_mw_year * cut_share
        - lost
        + efficiency * yearly((cut.charge_mw - run.charge_mw) * margin),
        spell_hours=theory.spell_hours(output_mw, limit),
    )


def _margin(at: Snapshot, index: int) -> Floats:
    """The charge pays for links that carry its TEC to the hub, so a price behind today's links is not its own."""
    price = at.price
    if at.scenario.spec.market.pricing is Pricing.ZONAL or at.scenario.price_area_of[at.scenario.sites[index].zone]:
        price = np.broadcast_to(price[at.scenario.hub], price.shape)
    return margin_per_mwh(at.entrant(at.scenario.sites[index]), price)
