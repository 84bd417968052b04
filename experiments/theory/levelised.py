"""Levelised costs under curtailment. Newbery, EPRG 2503, sections 1 and 4."""

from typing import NamedTuple

from abm.common.arrays import HOURS_PER_YEAR
from abm.common.finance import annuity
from abm.common.ranges import Finite, Life, NonNegative, Positive, PositiveShare, Share, checked, require


class LevelisedCosts(NamedTuple):
    """The three levelised costs of a plant, each per MWh.

    Attributes
    ----------
    levelised : float
        LCoE, the cost over potential output. An investor with firm access sees this one.
    average : float
        LACoE, the cost over the average MW's delivered output. An investor under pro rata sees this one.
    marginal : float
        LMCoE, the cost over what one more MW adds to delivered output. An investor under LIFO sees this one.
    """

    levelised: float
    average: float
    marginal: float


@checked
def annuity_per_year(capital: NonNegative, rate: Share, life_years: Life) -> float:
    """The equal payment, at the end of each year, that repays a capital cost with interest over its life.

    Parameters
    ----------
    capital : float
        The capital cost, in money or in money per MW.
    rate : float
        The real discount rate a year, from 0 to 1.
    life_years : int
        The life, in whole years.

    Returns
    -------
    float
        The payment a year, in the unit of `capital`.

    References
    ----------
    Newbery, EPRG 2503, section 1.
    """
    return capital * annuity(rate, life_years)


@checked
def capacity_factor(mwh_per_year: NonNegative, capacity_mw: Positive) -> float:
    """A year's energy, as a share of what the capacity would give in 8,760 hours.

    Lost energy gives curtailment in the same way, and a rise in energy over a rise in capacity gives a marginal
    figure.

    Parameters
    ----------
    mwh_per_year : float
        The energy, in MWh a year.
    capacity_mw : float
        The capacity, in MW.

    Returns
    -------
    float
        The share, from 0 to 1.

    Raises
    ------
    InputError
        If the capacity could not give that much energy.

    References
    ----------
    Newbery, EPRG 2503, section 1.
    """
    share = mwh_per_year / (HOURS_PER_YEAR * capacity_mw)
    require(share <= 1, "capacity_factor needs no more energy than 8,760 hours at capacity", f"it is {share:.3g} times")
    return share


@checked
def levelised_cost_per_mwh(
    fixed_cost_per_mw_year: NonNegative, capacity_factor: PositiveShare, variable_cost_per_mwh: Finite = 0.0
) -> float:
    """The levelised cost of a MWh: the fixed cost spread over a year's output, plus the variable cost.

    Parameters
    ----------
    fixed_cost_per_mw_year : float
        The annuity on capital plus other fixed costs, per MW and year.
    capacity_factor : float
        The output, as a share of capacity. The potential capacity factor gives LCoE, the average one gives LACoE,
        and the marginal one gives LMCoE.
    variable_cost_per_mwh : float, default 0.0
        The variable cost, per MWh.

    Returns
    -------
    float
        The cost, per MWh.

    References
    ----------
    Newbery, EPRG 2503, eq. 14 to 16.

    Examples
    --------
    >>> import gridentry
    >>> round(gridentry.theory.levelised_cost_per_mwh(125_702, capacity_factor=0.34, variable_cost_per_mwh=6), 2)
    48.2
    """
    return fixed_cost_per_mw_year / (HOURS_PER_YEAR * capacity_factor) + variable_cost_per_mwh


@checked
def levelised_costs(
    fixed_cost_per_mw_year: NonNegative,
    potential_capacity_factor: PositiveShare,
    average_curtailment: Share,
    marginal_curtailment: Share,
    variable_cost_per_mwh: Finite = 0.0,
) -> LevelisedCosts:
    """The levelised cost of a MWh over potential, average and marginal output.

    Parameters
    ----------
    fixed_cost_per_mw_year : float
        The annuity on capital plus other fixed costs, per MW and year.
    potential_capacity_factor : float
        The output with no curtailment, as a share of capacity.
    average_curtailment : float
        What each MW of the fleet loses, as a share of capacity.
    marginal_curtailment : float
        What one more MW adds to the fleet's loss, as a share of that MW.
    variable_cost_per_mwh : float, default 0.0
        The variable cost, per MWh.

    Returns
    -------
    LevelisedCosts
        `levelised` (LCoE), `average` (LACoE) and `marginal` (LMCoE), each per MWh.

    Raises
    ------
    InputError
        If either curtailment would leave no output.

    References
    ----------
    Newbery, EPRG 2503, eq. 12 to 16.

    Examples
    --------
    >>> import gridentry
    >>> costs = gridentry.theory.levelised_costs(125_702, 0.34, average_curtailment=0.014, marginal_curtailment=0.075)
    >>> round(costs.levelised), round(costs.average), round(costs.marginal)
    (42, 44, 54)
    """
    most_curtailment = max(average_curtailment, marginal_curtailment)
    require(
        most_curtailment < potential_capacity_factor,
        f"levelised_costs needs curtailment under the potential capacity factor, {potential_capacity_factor:g}",
        f"it is {most_curtailment:g}",
    )

    def cost_per_mwh(curtailment: float) -> float:
        delivered_share = potential_capacity_factor - curtailment
        return levelised_cost_per_mwh(fixed_cost_per_mw_year, delivered_share, variable_cost_per_mwh)

    return LevelisedCosts(cost_per_mwh(0.0), cost_per_mwh(average_curtailment), cost_per_mwh(marginal_curtailment))
