"""The grid at one moment of a run: what a frame of the replay shows."""

import math
from dataclasses import dataclass

from abm.developers.register import Register
from abm.market.accounts import Accounts
from abm.results.summary import figures

Row = dict[str, object]
_FIGURES = ("curtailed_share", "consumer_price", "welfare_gain")


@dataclass(frozen=True, eq=False)
class ReplayFrame:
    """Rows of the three replay tables. docs/outputs.md describes the columns."""

    years: list[Row]
    sites: list[Row]
    links: list[Row]

    @classmethod
    def of(cls, year: int, register: Register, baseline: Accounts) -> "ReplayFrame":
        scenario, settlement = register.scenario, register.settlement()
        new_mw, potential_mwh, lost_mwh = (dict.fromkeys(scenario.sites, 0.0) for _ in range(3))
        for one, earned in settlement.earnings.items():
            new_mw[one.site] += one.capacity_mw * one.new
            potential_mwh[one.site] += earned.potential_mwh
            lost_mwh[one.site] += sum(earned.lost_mwh.values())
        sites: list[Row] = [
            {
                "year": year,
                "site": site.name,
                "new_mw": new_mw[site],
                "curtailed_share": lost_mwh[site] / potential_mwh[site] if potential_mwh[site] else math.nan,
            }
            for site in scenario.sites
        ]
        added_mw = register.expansion.in_service_mw()
        capacity_mw = register.system.network.capacity_mw.mean(axis=1) + added_mw
        links: list[Row] = [
            {"year": year, "link": name, "capacity_mw": mw, "added_mw": added, "congested_share": share}
            for name, mw, added, share in zip(
                scenario.spec.links, capacity_mw, added_mw, settlement.congested_share, strict=True
            )
        ]
        whole = figures(settlement.accounts, baseline)
        totals = {
            "new_mw": sum(new_mw.values()),
            "pipeline_mw": sum(register.signed_mw.values()) - sum(new_mw.values()),
        }
        return cls([{"year": year, **totals, **{name: whole[name] for name in _FIGURES}}], sites, links)
