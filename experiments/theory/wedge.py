"""What a MW of wind earns, against what it is worth. Newbery, EPRG 2036, sections 3.3 and 4.

docs/validation.md sets out why the published charge and the wedge differ.
"""

from abm.common.arrays import HOURS_PER_YEAR
from abm.common.ranges import Finite, NonNegative, Positive, Share, checked, require
from experiments.theory.adequacy import ThermalCosts
from experiments.theory.linear_curtailment import LinearCurtailment


@checked
def wind_surplus_per_mw_year(
    costs: ThermalCosts,
    fixed_cost_per_mw_year: NonNegative,
    variable_cost_per_mwh: Finite,
    marginal_capacity_factor: Share,
    peak_capacity_factor: Share,
    credit: Share,
) -> float:
    """What one more MW of wind saves the system, less its cost.

    With the right capacity credit this is also a merchant's profit, if the price falls to wind's variable cost
    whenever wind is curtailed.

    Parameters
    ----------
    costs : ThermalCosts
        The costs of the thermal plants, and the reliability standard.
    fixed_cost_per_mw_year : float
        Wind's fixed cost, per MW and year.
    variable_cost_per_mwh : float
        Wind's variable cost, per MWh.
    marginal_capacity_factor : float
        What one more MW adds to the fleet's delivered output, as a share of that MW.
    peak_capacity_factor : float
        Wind's mean capacity factor in the hours when the peaker runs, from 0 to 1.
    credit : float
        Wind's capacity credit, in firm MW per MW, as `capacity_credit` gives it.

    Returns
    -------
    float
        The surplus, per MW and year. It is negative if the MW costs more than it saves.

    Raises
    ------
    InputError
        If wind costs more to run than baseload.

    References
    ----------
    Newbery, EPRG 2036, eq. 16 and 19, as corrected in docs/validation.md.
    """
    require(
        variable_cost_per_mwh <= costs.baseload_per_mwh,
        f"The formula needs wind to run ahead of baseload, so a variable cost of {costs.baseload_per_mwh:g} at most",
        f"it is {variable_cost_per_mwh:g}",
    )
    fuel_saved = (costs.baseload_per_mwh - variable_cost_per_mwh) * HOURS_PER_YEAR * marginal_capacity_factor
    peaker_saved = (costs.baseload_per_mw_year - costs.peaker_per_mw_year) * peak_capacity_factor
    return credit * costs.peaker_per_mw_year + peaker_saved + fuel_saved - fixed_cost_per_mw_year


@checked
def corrective_charge_as_published(
    curve: LinearCurtailment, baseload_per_mwh: NonNegative, snsp_limit: Share, edge_capacity_factor: Share
) -> float:
    """The paper's corrective charge on wind's entry, AS PUBLISHED.

    The term is cancelled by the fuel that must still be burnt in curtailed hours. So use it to reproduce the paper,
    and not to set a charge.

    Parameters
    ----------
    curve : LinearCurtailment
        The linear model of wind's curtailment.
    baseload_per_mwh : float
        The baseload plant's variable cost, per MWh.
    snsp_limit : float
        The largest share of demand that wind may serve, from 0 to 1.
    edge_capacity_factor : float
        Wind's capacity factor in the hours where curtailment just starts, from 0 to 1.

    Returns
    -------
    float
        The charge at the curve's reference capacity, per MW and year.

    References
    ----------
    Newbery, EPRG 2036, the last term of eq. 20.
    """
    return baseload_per_mwh * (1 - snsp_limit) * edge_capacity_factor * curve.reference_mw * curve.hours_per_mw


@checked
def contract_wedge_per_mw_year(
    strike_per_mwh: Positive, variable_cost_per_mwh: Finite, average_curtailment: Share, marginal_curtailment: Share
) -> float:
    """What an entrant on a contract is paid, under pro rata, for output that it only takes from others.

    The entrant bears average curtailment, while the fleet bears marginal curtailment. This is not in EPRG 2036, but
    follows from its model.

    Parameters
    ----------
    strike_per_mwh : float
        The contract's price, per MWh delivered.
    variable_cost_per_mwh : float
        Wind's variable cost, per MWh.
    average_curtailment : float
        What each MW of the fleet loses, as a share of capacity.
    marginal_curtailment : float
        What one more MW adds to the fleet's loss, as a share of that MW.

    Returns
    -------
    float
        The margin on that output, per MW and year.

    Raises
    ------
    InputError
        If the strike is under the variable cost, or marginal curtailment is under the average.
    """
    require(
        strike_per_mwh >= variable_cost_per_mwh,
        f"The wedge needs a strike no lower than the variable cost, {variable_cost_per_mwh:g}",
        f"it is {strike_per_mwh:g}",
    )
    require(
        marginal_curtailment >= average_curtailment,
        f"The wedge needs marginal curtailment no lower than the average, {average_curtailment:g}",
        f"it is {marginal_curtailment:g}",
    )
    return (strike_per_mwh - variable_cost_per_mwh) * HOURS_PER_YEAR * (marginal_curtailment - average_curtailment)
