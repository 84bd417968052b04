"""The best export limit (TEC) for remote wind, and whether that wind pays. Newbery, EPRG 2608, sections 2 and 3.

Remote wind pays a yearly charge for each MW of its transmission entry capacity (TEC), and loses any output above it.
Wind near the load pays no charge and just breaks even, so it sets the price.
"""

from typing import NamedTuple

from abm.common.arrays import HOURS_PER_YEAR
from abm.common.ranges import Finite, NonNegative, Positive, PositiveShare, Share, checked, require
from experiments.theory.duration_curve import Slope, average_curtailment, require_upper_leg


class BestTec(NamedTuple):
    """The TEC that gives remote wind the most profit.

    Attributes
    ----------
    share : float
        The TEC, as a share of capacity.
    curtailed_time_share : float
        The share of the year in which output is above the TEC.
    curtailment : float
        The output that is given up, as a share of capacity.
    """

    share: float
    curtailed_time_share: float
    curtailment: float


class Viability(NamedTuple):
    """The capacity factor that remote wind needs if it is to break even.

    Attributes
    ----------
    with_full_tec : float
        What it needs with TEC for all its capacity, as a multiple of the nearby capacity factor. It is b + ρ.
    saved_by_best_tec : float
        How much the best TEC takes off that multiple.
    critical_capacity_factor : float
        The least potential capacity factor at which it breaks even, with the best TEC.
    """

    with_full_tec: float
    saved_by_best_tec: float
    critical_capacity_factor: float


@checked
def link_cost_ratio(charge_per_mw_year: NonNegative, fixed_cost_per_mw_year: Positive, loss_ratio: Positive) -> float:
    """The cost of a MW of TEC against that of a MW of wind, allowing for losses. It is the paper's b.

    Parameters
    ----------
    charge_per_mw_year : float
        The transmission charge after any sharing factor, per MW of TEC and year.
    fixed_cost_per_mw_year : float
        Wind's fixed cost, per MW and year.
    loss_ratio : float
        The price near the load over the remote price, which losses put above 1. It is the paper's ρ.

    Returns
    -------
    float
        The ratio, which has no unit.

    References
    ----------
    Newbery, EPRG 2608, eq. 9.
    """
    return charge_per_mw_year * loss_ratio / fixed_cost_per_mw_year


@checked
def remote_price_per_mwh(
    fixed_cost_per_mw_year: Positive, nearby_capacity_factor: PositiveShare, loss_ratio: Positive
) -> float:
    """The price that remote wind earns, when wind near the load just breaks even.

    Parameters
    ----------
    fixed_cost_per_mw_year : float
        Wind's fixed cost, per MW and year.
    nearby_capacity_factor : float
        The capacity factor of wind near the load, above 0 and up to 1. It is the paper's θ_s.
    loss_ratio : float
        The price near the load over the remote price, which losses put above 1. It is the paper's ρ.

    Returns
    -------
    float
        The price, per MWh.

    References
    ----------
    Newbery, EPRG 2608, eq. 3.
    """
    return fixed_cost_per_mw_year / (loss_ratio * nearby_capacity_factor * HOURS_PER_YEAR)


@checked
def best_tec(
    cost_ratio: NonNegative, nearby_capacity_factor: PositiveShare, slope: Slope, recovered_share: Share = 0.0
) -> BestTec:
    """The TEC at which one more MW of it earns just its charge, on the linear duration curve.

    Parameters
    ----------
    cost_ratio : float
        The cost of a MW of TEC against that of a MW of wind, as `link_cost_ratio` gives it.
    nearby_capacity_factor : float
        The capacity factor of wind near the load, above 0 and up to 1. It is the paper's θ_s.
    slope : float
        The slope a of the remote site's duration curve, max(1 − a·y, (1 − y)/a), which is 1 or more.
    recovered_share : float, default 0.0
        The share that a battery recovers of the sales lost to a lower TEC: its efficiency times its marginal stored
        share. It must be under 1.

    Returns
    -------
    BestTec
        The TEC as a `share` of capacity, the `curtailed_time_share` of the year, and the `curtailment` as a share of
        capacity.

    Raises
    ------
    InputError
        If the charge is so high that curtailment would pass the curve's upper leg.

    References
    ----------
    Newbery, EPRG 2608, eq. 9 and 12.

    Examples
    --------
    >>> import gridentry
    >>> tec = gridentry.theory.best_tec(cost_ratio=0.16, nearby_capacity_factor=0.3, slope=2.13)
    >>> round(tec.share, 3), round(tec.curtailed_time_share, 3)
    (0.898, 0.048)
    """
    require(recovered_share < 1, "best_tec needs recovered_share under 1", "it is 1")
    time_share = cost_ratio * nearby_capacity_factor / (1 - recovered_share)
    require_upper_leg(time_share, slope)
    tec_share = 1 - slope * time_share
    return BestTec(tec_share, time_share, average_curtailment(capacity_mw=1, onset_mw=tec_share, slope=slope))


@checked
def viability(
    cost_ratio: NonNegative, nearby_capacity_factor: PositiveShare, slope: Slope, loss_ratio: Positive
) -> Viability:
    """The capacity factor that remote wind needs, to pay for its TEC and its losses.

    Parameters
    ----------
    cost_ratio : float
        The cost of a MW of TEC against that of a MW of wind, as `link_cost_ratio` gives it.
    nearby_capacity_factor : float
        The capacity factor of wind near the load, above 0 and up to 1. It is the paper's θ_s.
    slope : float
        The slope a of the remote site's duration curve, max(1 − a·y, (1 − y)/a), which is 1 or more.
    loss_ratio : float
        The price near the load over the remote price, which losses put above 1. It is the paper's ρ.

    Returns
    -------
    Viability
        The `critical_capacity_factor`, as a share of capacity. It is the nearby capacity factor times the difference
        of two multiples, `with_full_tec` and `saved_by_best_tec`.

    Raises
    ------
    InputError
        If the charge is so high that curtailment would pass the curve's upper leg.

    References
    ----------
    Newbery, EPRG 2608, eq. 10.
    """
    saved = cost_ratio * (1 - best_tec(cost_ratio, nearby_capacity_factor, slope).share) / 2
    with_full_tec = cost_ratio + loss_ratio
    return Viability(with_full_tec, saved, nearby_capacity_factor * (with_full_tec - saved))


@checked
def charge_per_mwh(charge_per_mw_year: Finite, capacity_factor: PositiveShare, tec_share: Share = 1.0) -> float:
    """A yearly transmission charge, spread over a plant's output.

    Parameters
    ----------
    charge_per_mw_year : float
        The charge, per MW of TEC and year.
    capacity_factor : float
        The plant's delivered output, as a share of capacity.
    tec_share : float, default 1.0
        The TEC, as a share of capacity. The paper's figures levy the charge on all capacity, as the default does,
        though its model levies it on TEC.

    Returns
    -------
    float
        The charge, per MWh.

    References
    ----------
    Newbery, EPRG 2608.
    """
    return charge_per_mw_year * tec_share / (HOURS_PER_YEAR * capacity_factor)


@checked
def matching_capacity_factor(
    capacity_factor: PositiveShare, charge_per_mw_year: Finite, strike_per_mwh: Positive
) -> float:
    """The capacity factor at which a site with a higher charge earns as much as another site, at the same strike.

    Parameters
    ----------
    capacity_factor : float
        The other site's output, as a share of capacity.
    charge_per_mw_year : float
        How much more this site pays, per MW and year. It is negative if this site pays less.
    strike_per_mwh : float
        The strike price that both sites earn, per MWh.

    Returns
    -------
    float
        The output needed, as a share of capacity.

    Raises
    ------
    InputError
        If no capacity factor from 0 to 1 would match.

    References
    ----------
    Newbery, EPRG 2608, section 3.2.
    """
    needed = capacity_factor + charge_per_mw_year / (HOURS_PER_YEAR * strike_per_mwh)
    require(0 <= needed <= 1, "A match needs a capacity factor from 0 to 1", f"this charge gives {needed:.3g}")
    return needed


@checked
def least_capacity_factor(potential: PositiveShare, tec_share: Share, curtailed_time_share: Share) -> float:
    """A floor under the average capacity factor behind a TEC, which holds on any duration curve.

    No hour can lose more than the capacity above the TEC, and each curtailed hour delivers the whole TEC. This is
    not in the paper. It checks the measured capacity factor that EPRG 2608 prints.

    Parameters
    ----------
    potential : float
        The potential capacity factor, above 0 and up to 1.
    tec_share : float
        The TEC, as a share of capacity.
    curtailed_time_share : float
        The share of the year in which output is above the TEC.

    Returns
    -------
    float
        The least delivered output, as a share of capacity.

    Raises
    ------
    InputError
        If the potential output is too small to stay above the TEC for that long.
    """
    require(
        curtailed_time_share * tec_share <= potential,
        f"Output above the TEC for that long needs a capacity factor of {curtailed_time_share * tec_share:.3g} or more",
        f"it is {potential:g}",
    )
    return max(potential - curtailed_time_share * (1 - tec_share), curtailed_time_share * tec_share)
