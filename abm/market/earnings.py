"""A year of one connection: what it delivers and loses, and what it is paid."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from abm.common.arrays import Floats, yearly
from abm.grid.fleet import Connection
from abm.market.prices import compensated_mw, contract_share, margin_per_mwh
from regimes import Cause
from regimes.support import ContractForDifference

NEAR_ZERO_PER_MWH = 0.02
"""A price this close to zero is a penny away from it, even where a loss factor has enlarged that penny."""


@dataclass(frozen=True)
class Worth:
    """A yearly margin, or a part of one, and how much it would rise with each unit of a contract's strike."""

    margin: float = 0.0
    contract_mwh: float = 0.0

    def __add__(self, other: "Worth") -> "Worth":
        return Worth(self.margin + other.margin, self.contract_mwh + other.contract_mwh)

    def __sub__(self, other: "Worth") -> "Worth":
        return self + other * -1

    def __mul__(self, factor: float) -> "Worth":
        return Worth(self.margin * factor, self.contract_mwh * factor)

    def if_positive(self) -> "Worth":
        return self if self.margin > 0 else Worth()

    def with_strike_up_by(self, per_mwh: float) -> "Worth":
        return Worth(self.margin + per_mwh * self.contract_mwh, self.contract_mwh)


@dataclass(frozen=True)
class Earnings:
    """Yearly figures."""

    potential_mwh: float
    lost_mwh: Mapping[Cause, float]
    delivered_mwh: float
    contract_mwh: float
    """The output, delivered or compensated, on which a contract for difference pays its strike."""
    zero_price_mwh: float
    """The output, delivered or compensated, whose strike a penny's change in the price would stop or start."""
    potential_value: float
    """All potential output, at the price paid."""
    sales: float
    withheld: float
    """What its marginal loss factor takes off its sales. Consumers keep it."""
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

    @property
    def worth(self) -> Worth:
        return Worth(self.margin, self.contract_mwh)

    def plus(self, extra: Worth) -> "Earnings":
        return replace(self, sales=self.sales + extra.margin, contract_mwh=self.contract_mwh + extra.contract_mwh)


def weighted(parts: Sequence[tuple[float, Earnings]]) -> Earnings:
    """The mean year, given each kind of year and its weight."""
    names = [field.name for field in fields(Earnings) if field.name != "lost_mwh"]
    return Earnings(
        lost_mwh={cause: sum(weight * one.lost_mwh[cause] for weight, one in parts) for cause in Cause},
        **{name: sum(weight * getattr(one, name) for weight, one in parts) for name in names},
    )


def break_even_strike(connection: Connection, cost_per_year: float, worth: Worth) -> float:
    """The strike that just covers a project's costs, given its worth on the contract that it has now."""
    assert isinstance(connection.support, ContractForDifference)
    # Uplift pays the variable cost at any strike, so a lower strike than that changes nothing.
    least = max(connection.site.variable_cost_per_mwh / connection.site.marginal_loss_factor, 0)
    short = cost_per_year - worth.margin
    if worth.contract_mwh <= 0:
        return math.inf if short > 0 else least
    return max(max(connection.support.strike_per_mwh, least) + short / worth.contract_mwh, least)


def storage_loss_mwh(connection: Connection) -> float:
    return 0.0 if connection.shift is None else -yearly(connection.shift) * connection.capacity_mw


def earnings(connection: Connection, lost_mw: Mapping[Cause, Floats], price: Floats) -> Earnings:
    site, potential = connection.site, connection.potential_mw
    delivered = connection.available_mw - sum(lost_mw.values())
    compensated = compensated_mw(connection.terms, lost_mw) if connection.terms.firm_share else np.zeros(len(delivered))
    local_price, paid_share = price[site.zone], site.marginal_loss_factor
    payment = connection.support.payment_per_mwh(local_price)
    at_local_price = yearly(delivered * local_price)
    margin = margin_per_mwh(connection, price)
    delivered_mwh, zero_price_mwh = yearly(delivered), 0.0
    if isinstance(connection.support, ContractForDifference):
        zero_price_mwh = yearly((delivered + compensated) * (np.abs(local_price) <= NEAR_ZERO_PER_MWH))
    return Earnings(
        potential_mwh=yearly(potential),
        lost_mwh={cause: yearly(mw) for cause, mw in lost_mw.items()},
        delivered_mwh=delivered_mwh,
        contract_mwh=yearly((delivered + compensated) * contract_share(site, price)),
        zero_price_mwh=zero_price_mwh,
        potential_value=yearly(potential * local_price),
        sales=paid_share * at_local_price,
        withheld=(1 - paid_share) * at_local_price,
        support=paid_share * yearly(delivered * (payment - local_price))
        + connection.support.payment_per_mw_year * connection.capacity_mw,
        uplift=yearly(delivered * (margin + site.variable_cost_per_mwh - paid_share * payment)),
        compensation=yearly(compensated * margin),
        variable_cost=(delivered_mwh + storage_loss_mwh(connection)) * site.variable_cost_per_mwh,
        charge=connection.charge_per_year,
    )
