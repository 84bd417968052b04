"""The best export limit (TEC) for remote wind, and whether that wind pays. Newbery, EPRG 2608, sections 2 and 3.

Wind near the load just breaks even, and so sets the price. `nearby_capacity_factor` is its θ_s, `loss_ratio` is ρ (the
price near the load over the remote price), and `cost_ratio` is b.
"""

from typing import NamedTuple

from abm.common.arrays import HOURS_PER_YEAR
from abm.common.ranges import Finite, NonNegative, Positive, PositiveShare, Share, checked, require
from experiments.theory.duration import Slope, average_curtailment, require_upper_leg


class BestTec(NamedTuple):
    share: float
    """Of capacity."""
    curtailed_time_share: float
    curtailment: float
    """What is given up, as a share of capacity."""


class Viability(NamedTuple):
    """The first two are multiples of the nearby capacity factor."""

    with_full_tec: float
    """The capacity factor that the remote site needs if it buys TEC for all its capacity: b + ρ."""
    saved_by_best_tec: float
    critical_capacity_factor: float
    """The remote site is viable at this potential capacity factor or more."""


@checked
def link_cost_ratio(charge_per_mw_year: NonNegative, fixed_cost_per_mw_year: Positive, loss_ratio: Positive) -> float:
    """b: the charge for a MW of TEC, after any sharing factor, against the cost of a MW of wind. EPRG 2608, eq. 9."""
    return charge_per_mw_year * loss_ratio / fixed_cost_per_mw_year


@checked
def remote_price_per_mwh(
    fixed_cost_per_mw_year: Positive, nearby_capacity_factor: PositiveShare, loss_ratio: Positive
) -> float:
    """What remote wind earns. EPRG 2608, eq. 3."""
    return fixed_cost_per_mw_year / (loss_ratio * nearby_capacity_factor * HOURS_PER_YEAR)


@checked
def best_tec(
    cost_ratio: NonNegative, nearby_capacity_factor: PositiveShare, slope: Slope, recovered_share: Share = 0.0
) -> BestTec:
    """EPRG 2608, eq. 9 and 12. With a battery, `recovered_share` is its efficiency × its marginal stored share."""
    require(recovered_share < 1, "best_tec needs recovered_share under 1", "it is 1")
    time_share = cost_ratio * nearby_capacity_factor / (1 - recovered_share)
    require_upper_leg(time_share, slope)
    share = 1 - slope * time_share
    return BestTec(share, time_share, average_curtailment(1, share, slope))


@checked
def viability(
    cost_ratio: NonNegative, nearby_capacity_factor: PositiveShare, slope: Slope, loss_ratio: Positive
) -> Viability:
    """EPRG 2608, eq. 10."""
    saved = cost_ratio * (1 - best_tec(cost_ratio, nearby_capacity_factor, slope).share) / 2
    return Viability(cost_ratio + loss_ratio, saved, nearby_capacity_factor * (cost_ratio + loss_ratio - saved))


@checked
def charge_per_mwh(charge_per_mw_year: Finite, capacity_factor: PositiveShare, tec_share: Share = 1.0) -> float:
    """A yearly charge, spread over output. The paper levies it on all capacity, though its model levies it on TEC."""
    return charge_per_mw_year * tec_share / (HOURS_PER_YEAR * capacity_factor)


@checked
def matching_capacity_factor(
    capacity_factor: PositiveShare, charge_per_mw_year: Finite, strike_per_mwh: Positive
) -> float:
    """What a site that pays this much more needs, to earn as much at the same strike. EPRG 2608, section 3.2."""
    needed = capacity_factor + charge_per_mw_year / (HOURS_PER_YEAR * strike_per_mwh)
    require(0 <= needed <= 1, "A match needs a capacity factor from 0 to 1", f"this charge gives {needed:.3g}")
    return needed


@checked
def least_capacity_factor(potential: PositiveShare, tec_share: Share, curtailed_time_share: Share) -> float:
    """A floor under the average capacity factor on any duration curve, as no hour loses more than 1 − tec_share."""
    require(
        curtailed_time_share * tec_share <= potential,
        f"Output above the TEC for that long needs a capacity factor of {curtailed_time_share * tec_share:.3g} or more",
        f"it is {potential:g}",
    )
    return max(potential - curtailed_time_share * (1 - tec_share), curtailed_time_share * tec_share)
