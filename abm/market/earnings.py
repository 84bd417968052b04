"""A year of one connection: what it delivers and loses, and what it is paid."""

from collections.abc import Mapping
from dataclasses import dataclass

from abm.arrays import Floats, yearly
from abm.grid.fleet import Connection
from abm.market.prices import compensated_mw, margin_per_mwh
from abm.scenario.scenario import Scenario
from regimes import Cause


@dataclass(frozen=True)
class Earnings:
    """Yearly figures."""

    potential_mwh: float
    lost_mwh: Mapping[Cause, float]
    delivered_mwh: float
    potential_value: float
    """All potential output, at the price paid."""
    sales: float
    support: float
    uplift: float
    compensation: float
    variable_cost: float
    charge: float

    @property
    def curtailed_share(self) -> float:
        return sum(self.lost_mwh.values()) / self.potential_mwh if self.potential_mwh else 0.0

    @property
    def price_per_mwh(self) -> float:
        """The price paid, weighted by potential output."""
        return self.potential_value / self.potential_mwh if self.potential_mwh else 0.0

    @property
    def revenue(self) -> float:
        return self.sales + self.support + self.uplift + self.compensation

    @property
    def margin(self) -> float:
        """What is left to cover the fixed cost."""
        return self.revenue - self.variable_cost - self.charge


def earnings(scenario: Scenario, connection: Connection, lost_mw: Mapping[Cause, Floats], price: Floats) -> Earnings:
    site, potential = connection.site, connection.potential_mw
    delivered = potential - sum(lost_mw.values())
    local_price = price[site.zone]
    payment = scenario.support.payment_per_mwh(local_price)
    margin = margin_per_mwh(scenario, site, price)
    delivered_mwh = yearly(delivered)
    return Earnings(
        potential_mwh=yearly(potential),
        lost_mwh={cause: yearly(mw) for cause, mw in lost_mw.items()},
        delivered_mwh=delivered_mwh,
        potential_value=yearly(potential * local_price),
        sales=yearly(delivered * local_price),
        support=yearly(delivered * (payment - local_price)),
        uplift=yearly(delivered * (margin + site.variable_cost_per_mwh - payment)),
        compensation=yearly(compensated_mw(connection.terms, lost_mw) * margin),
        variable_cost=delivered_mwh * site.variable_cost_per_mwh,
        charge=connection.terms.charge_per_year,
    )
