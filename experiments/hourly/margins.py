"""What each site's average MW and its next MW produce, cost, earn and save. EPRG 2503, 2320, 2036 and 2322."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from abm import Scenario
from abm.common.arrays import HOURS_PER_YEAR, Floats, yearly
from abm.common.ranges import Positive, checked
from abm.market.accounts import hours_a_year
from abm.market.earnings import storage_loss_mwh
from abm.market.prices import margin_per_mwh
from abm.scenario.scenario import Site
from experiments.hourly.snapshot import Snapshot, snapshot_of
from experiments.theory import levelised_cost_per_mwh

NOISE = 1e-7
"""A share of capacity under this is rounding."""


@dataclass(frozen=True, eq=False)
class Margin:
    """One more MW at a site, to which storage and adaptive plants respond."""

    at: Snapshot
    index: int

    @property
    def site(self) -> Site:
        return self.at.scenario.sites[self.index]

    @cached_property
    def _after(self) -> Snapshot:
        return self.at.with_more(self.index)

    def _rise(self, before: Floats | float, after: Floats | float) -> Floats:
        return np.asarray((after - before) / self.at.step_mw)

    @cached_property
    def extra_mw(self) -> Floats:
        """By hour: what the whole fleet then delivers more."""
        return np.asarray(self._rise(self.at.before_step.delivered_mw, self._after.delivered_mw).sum(axis=0))

    @cached_property
    def spillovers(self) -> Floats:
        """By site: the rise in its mean curtailed MW."""
        return _clean(self._rise(self.at.before_step.curtailed_mw.mean(axis=1), self._after.curtailed_mw.mean(axis=1)))

    @cached_property
    def curtailment(self) -> dict[str, float]:
        at, index = self.at, self.index
        potential, lost_mw = float(self.site.availability.mean()), at.curtailed_mw[index]
        capacity_mw = at.mw[index] + at.probe_mw[index]
        average, marginal = float(_clean(lost_mw.mean() / capacity_mw)), float(self.spillovers.sum())
        return {
            "capacity_mw": float(at.mw[index]),
            "potential_capacity_factor": potential,
            "average_capacity_factor": float(_clean(potential - average)),
            "marginal_capacity_factor": float(_clean(potential - marginal)),
            "average_curtailment": average,
            "marginal_curtailment": marginal,
            "marginal_to_average": _ratio(marginal, average),
            "spillover": float(_clean(marginal - self.spillovers[index])),
            "curtailed_hours": hours_a_year(lost_mw * 1000 / capacity_mw),
        }

    @cached_property
    def costs(self) -> dict[str, float]:
        fixed, variable = self.at.fixed_cost_per_mw_year(self.index), self.site.variable_cost_per_mwh

        def cost(kind: str) -> float:
            # The formula refuses a capacity factor over 1, which a loss factor over 1 can give.
            share = self.curtailment[f"{kind}_capacity_factor"]
            return levelised_cost_per_mwh(fixed / share, 1, variable) if share > 0 else math.inf

        return {
            "fixed_cost_per_mw_year": fixed,
            "levelised_cost_per_mwh": cost("potential"),
            "average_cost_per_mwh": cost("average"),
            "marginal_cost_per_mwh": cost("marginal"),
        }

    @cached_property
    def values(self) -> dict[str, float]:
        at, before, after, variable = self.at, self.at.before_step, self._after, self.site.variable_cost_per_mwh
        fixed, entrant = (
            self.costs["fixed_cost_per_mw_year"],
            at.entrant(self.site).shifted(at.operation.response.shift),
        )
        margin, payment = margin_per_mwh(entrant, at.price), entrant.support.payment_per_mw_year
        delivered_mw, lost_mwh = entrant.offered_mw * at.share[self.index], storage_loss_mwh(entrant)
        average = yearly(delivered_mw * margin) - lost_mwh * variable + payment
        extra_lost_mwh = HOURS_PER_YEAR * float(self._rise(before.store_loss_mw, after.store_loss_mw).sum())
        marginal = yearly(self.extra_mw * margin) - extra_lost_mwh * variable + payment
        social = -float(self._rise(before.accounts.system_cost, after.accounts.system_cost))
        climate = -float(self._rise(before.accounts.climate_cost, after.accounts.climate_cost))
        avoided_t = -float(self._rise(before.accounts.emissions_t, after.accounts.emissions_t))
        avoided_t = HOURS_PER_YEAR * float(_clean(avoided_t / HOURS_PER_YEAR))
        marginal_mwh = HOURS_PER_YEAR * self.curtailment["marginal_capacity_factor"]
        return {
            "average_revenue_per_mwh": _ratio(average, yearly(delivered_mw) + lost_mwh) + variable,
            "marginal_revenue_per_mwh": _ratio(marginal, marginal_mwh) + variable,
            "average_profit_per_mw_year": average - fixed,
            "marginal_profit_per_mw_year": marginal - fixed,
            "social_profit_per_mw_year": social - fixed,
            "wedge_per_mw_year": round(average - social, 2) + 0.0,
            "avoided_t_per_mw_year": avoided_t,
            "shadow_price_of_carbon_per_t": _ratio(fixed - (social - climate), avoided_t),
        }

    @property
    def figures(self) -> dict[str, float]:
        return self.curtailment | self.costs | self.values


def margins(at: Snapshot) -> list[Margin]:
    return [Margin(at, index) for index in range(len(at.mw))]


def by_site(at: Snapshot, rows: list[dict[str, float]]) -> pd.DataFrame:
    return pd.DataFrame(rows, index=pd.Index(list(at.capacity_mw), name="site"))


def site_figures(at: Snapshot | Scenario) -> pd.DataFrame:
    """By site: its three capacity factors and costs, its revenues, the wedge and the shadow price of carbon."""
    at = snapshot_of(at)
    return by_site(at, [one.figures for one in margins(at)])


def spillovers(at: Snapshot | Scenario) -> pd.DataFrame:
    """A row has what one more MW at that site adds to each site's curtailment, as a share of that MW."""
    return spillover_matrix(margins(snapshot_of(at)))


def spillover_matrix(found: list[Margin]) -> pd.DataFrame:
    names = [one.site.name for one in found]
    return pd.DataFrame(
        np.array([one.spillovers for one in found]), pd.Index(names, name="site"), pd.Index(names, name="falls_on")
    )


@checked
def flexibility(at: Snapshot | Scenario, zone: str, room_mw: Positive) -> pd.DataFrame:
    """Each site's curtailment and costs, if a zone could absorb `room_mw` more in every hour. EPRG 2503, section 6.

    When an outside price is under the sites' variable cost, imports take that room first.
    """
    at = snapshot_of(at)
    return by_site(at, [one.curtailment | one.costs for one in margins(at.with_buyer(zone, room_mw))])


def _clean(shares: Floats | float) -> Floats:
    return np.where(np.abs(shares) < NOISE, 0.0, shares)


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom > 0 else math.nan
