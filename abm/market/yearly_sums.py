"""Sums one connection's hourly output and payments into yearly totals, in a single pass over the hours.

A run needs these totals for every appraisal, and for every project in every year. So the loops are compiled, and make
no hourly arrays. They follow `causes.split_losses` and `prices.py`, which give the same figures hour by hour.
"""

from typing import NamedTuple

import numpy as np

from abm.common.arrays import HOURS_PER_YEAR, Floats
from abm.grid.fleet import Connection
from abm.grid.kernels.compiling import compiled
from regimes import Cause

NEAR_ZERO_PER_MWH = 0.02
"""A price this close to zero is a penny away from it, even where a loss factor has enlarged that penny."""
ALL_HOURS = slice(None)

_CAUSES = Cause.VOLUNTARY, Cause.PRICE, Cause.SYSTEM, Cause.NETWORK
_ANY_ORDER = {"reassoc"}
"""Letting a loop add in any order lets the processor take several hours at once."""


class OutputSums(NamedTuple):
    """The yearly totals of a connection's output. `Earnings` describes those that it shares."""

    potential_mwh: float
    lost_voluntary_mwh: float
    lost_price_mwh: float
    lost_system_mwh: float
    lost_network_mwh: float
    delivered_mwh: float
    contract_mwh: float
    zero_price_mwh: float
    potential_value: float
    delivered_value: float
    """Delivered output at the price paid, before the marginal loss factor."""
    support_on_output: float
    uplift: float
    compensation: float


def output_sums(
    connection: Connection, real: Floats, unlimited: Floats, vre_first: Floats, price: Floats
) -> OutputSums:
    """A connection's totals, given its accepted share on each of the three grids and the price by zone and hour."""
    terms = connection.terms
    firm_shares = tuple(float(terms.firm_share) if cause in terms.compensated_causes else 0.0 for cause in _CAUSES)
    hourly = _read_only(connection.site.availability, real, unlimited, vre_first, *_hourly_inputs(connection, price))
    return OutputSums(*_sum_output(firm_shares, *_fixed_inputs(connection), *hourly))


def offer_sums(
    connection: Connection, paid_share: Floats, price: Floats, hours: slice = ALL_HOURS
) -> tuple[float, float]:
    """The yearly margin on a connection's offer, and the MWh on which a strike is paid, going by these hours.

    `paid_share` is the share of the offer that is paid for in each hour, and `price` is by zone and hour.
    """
    hourly = _read_only(paid_share, *_hourly_inputs(connection, price), hours=hours)
    return _sum_offer(*_fixed_inputs(connection), *hourly)


def _hourly_inputs(connection: Connection, price: Floats) -> tuple[Floats, Floats, Floats]:
    """What each MW could export after its own storage, the price in its zone, and what it gets for a MWh."""
    site, shift = connection.site, connection.shift
    available_share = site.availability if shift is None else np.maximum(site.availability + shift, 0)
    local_price = price[site.zone]
    return available_share, local_price, connection.support.payment_per_mwh(local_price)


def _fixed_inputs(connection: Connection) -> tuple[float, float, float, float]:
    """The capacity, the export limit, the marginal loss factor and the variable cost. A regime may give an int."""
    site = connection.site
    return (
        float(connection.capacity_mw),
        float(connection.terms.export_limit_mw),
        float(site.marginal_loss_factor),
        float(site.variable_cost_per_mwh),
    )


def _read_only(*arrays: Floats, hours: slice = ALL_HOURS) -> list[Floats]:
    """Views of these hours that are all of one type, as numba would compile a loop again for each mixture of types."""
    views = [np.ascontiguousarray(array)[hours] for array in arrays]
    for view in views:
        view.setflags(write=False)
    return views


@compiled(fastmath=_ANY_ORDER)
def _sum_offer(
    capacity_mw: float,
    limit_mw: float,
    loss_factor: float,
    variable_cost: float,
    paid_share: Floats,
    available_share: Floats,
    price: Floats,
    payment: Floats,
) -> tuple[float, float]:
    margin = contract_mwh = 0.0
    for hour in range(len(price)):
        paid_mw = min(available_share[hour] * capacity_mw, limit_mw) * paid_share[hour]
        margin += paid_mw * max(loss_factor * payment[hour] - variable_cost, 0.0)
        contract_mwh += paid_mw if price[hour] >= 0 else 0.0
    to_year = HOURS_PER_YEAR / len(price)
    return to_year * margin, to_year * contract_mwh * loss_factor


@compiled(fastmath=_ANY_ORDER)
def _sum_output(
    firm_shares: tuple[float, ...],
    capacity_mw: float,
    limit_mw: float,
    loss_factor: float,
    variable_cost: float,
    availability: Floats,
    real: Floats,
    unlimited: Floats,
    vre_first: Floats,
    available_share: Floats,
    price: Floats,
    payment: Floats,
) -> tuple[float, ...]:
    """Returns the fields of `OutputSums`. `firm_shares` is the compensated share of the loss to each of `_CAUSES`."""
    firm_voluntary, firm_price, firm_system, firm_network = firm_shares
    potential = lost_voluntary = lost_price = lost_system = lost_network = delivered = contract = zero_price = 0.0
    potential_value = delivered_value = support = uplift = compensation = 0.0
    for hour in range(len(price)):
        available_mw = available_share[hour] * capacity_mw
        offered_mw = min(available_mw, limit_mw)
        lost = 1 - real[hour]
        to_price = min(max(vre_first[hour] - unlimited[hour], 0.0), lost)
        to_system = min(lost - to_price, 1 - max(vre_first[hour], unlimited[hour]))
        to_network = lost - to_price - to_system
        made_good_mw = firm_voluntary * (available_mw - offered_mw)
        made_good_mw += offered_mw * (firm_price * to_price + firm_system * to_system + firm_network * to_network)
        delivered_mw = offered_mw * real[hour]
        over_cost_per_mwh = loss_factor * payment[hour] - variable_cost

        potential += availability[hour]
        lost_voluntary += available_mw - offered_mw
        lost_price += offered_mw * to_price
        lost_system += offered_mw * to_system
        lost_network += offered_mw * to_network
        delivered += delivered_mw
        contract += delivered_mw + made_good_mw if price[hour] >= 0 else 0.0
        zero_price += delivered_mw + made_good_mw if abs(price[hour]) <= NEAR_ZERO_PER_MWH else 0.0
        potential_value += availability[hour] * price[hour]
        delivered_value += delivered_mw * price[hour]
        support += delivered_mw * (payment[hour] - price[hour])
        uplift += delivered_mw * max(-over_cost_per_mwh, 0.0)
        compensation += made_good_mw * max(over_cost_per_mwh, 0.0)
    to_year = HOURS_PER_YEAR / len(price)
    return (
        to_year * potential * capacity_mw,
        to_year * lost_voluntary,
        to_year * lost_price,
        to_year * lost_system,
        to_year * lost_network,
        to_year * delivered,
        to_year * contract * loss_factor,
        to_year * zero_price,
        to_year * potential_value * capacity_mw,
        to_year * delivered_value,
        to_year * support * loss_factor,
        to_year * uplift,
        to_year * compensation,
    )
