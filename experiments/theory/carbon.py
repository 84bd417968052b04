"""The shadow price of carbon, and hydrogen from spilled output. Newbery, EPRG 2320, section 4."""

from typing import NamedTuple

from abm.common.arrays import HOURS_PER_YEAR
from abm.common.ranges import Finite, NonNegative, Positive, PositiveShare, Share, checked


class Hydrogen(NamedTuple):
    capacity_factor: float
    """Of an electrolyser as large as the wind whose spill it takes."""
    round_trip: float
    avoided_t_per_mwh: float
    """For each MWh spilled."""
    avoided_t_per_mw_year: float


@checked
def shadow_price_of_carbon_per_t(
    fixed_cost_per_mw_year: NonNegative,
    marginal_capacity_factor: PositiveShare,
    fuel_price_per_mwh: Finite,
    fuel_tco2_per_mwh: Positive,
    efficiency: PositiveShare,
    credit_per_mw_year: NonNegative = 0.0,
) -> float:
    """The carbon price at which one more MW just pays for itself in fuel and emissions saved. EPRG 2320, eq. 7.

    The fuel's price and emissions are per MWh of heat. `credit_per_mw_year` is any capacity credit or learning subsidy.
    For the price against penetration (eq. 9), take the capacity factor from a `LinearCurtailment`.
    """
    fuel_mwh = HOURS_PER_YEAR * marginal_capacity_factor / efficiency
    return ((fixed_cost_per_mw_year - credit_per_mw_year) / fuel_mwh - fuel_price_per_mwh) / fuel_tco2_per_mwh


@checked
def hydrogen_screening(
    curtailment: Share,
    displaced_tco2_per_mwh: NonNegative,
    electrolysis_efficiency: PositiveShare = 0.75,
    storage_efficiency: PositiveShare = 0.85,
    turbine_efficiency: PositiveShare = 0.5,
) -> Hydrogen:
    """What spilled output gives as hydrogen that is later burnt for power. EPRG 2320, section 4.2.

    `curtailment` is a share of capacity: the marginal one for an extra MW of wind, or the average for the fleet.
    """
    round_trip = electrolysis_efficiency * storage_efficiency * turbine_efficiency
    per_mwh = round_trip * displaced_tco2_per_mwh
    return Hydrogen(curtailment, round_trip, per_mwh, per_mwh * curtailment * HOURS_PER_YEAR)
