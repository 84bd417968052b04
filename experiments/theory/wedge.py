"""What a MW of wind earns, against what it is worth. Newbery, EPRG 2036, sections 3.3 and 4.

docs/validation.md sets out why the published charge and the wedge differ.
"""

from abm.common.arrays import HOURS_PER_YEAR
from abm.common.ranges import Finite, NonNegative, Positive, Share, checked, require
from experiments.theory.adequacy import ThermalCosts
from experiments.theory.linear import LinearCurtailment


@checked
def wind_surplus_per_mw_year(
    costs: ThermalCosts,
    fixed_cost_per_mw_year: NonNegative,
    variable_cost_per_mwh: Finite,
    marginal_capacity_factor: Share,
    peak_capacity_factor: Share,
    credit: Share,
) -> float:
    """What one more MW of wind saves the system, less its cost. EPRG 2036, eq. 16 and 19, corrected.

    `peak_capacity_factor` is wind's mean in the hours when the peaker runs. With the right capacity `credit`, this is
    also a merchant's profit, if the price falls to wind's variable cost whenever it is curtailed.
    """
    require(
        variable_cost_per_mwh <= costs.baseload_per_mwh,
        f"The formula needs wind to run ahead of baseload, so a variable cost of {costs.baseload_per_mwh:g} at most",
        f"it is {variable_cost_per_mwh:g}",
    )
    energy = (costs.baseload_per_mwh - variable_cost_per_mwh) * HOURS_PER_YEAR * marginal_capacity_factor
    peak = (costs.baseload_per_mw_year - costs.peaker_per_mw_year) * peak_capacity_factor
    return credit * costs.peaker_per_mw_year + peak + energy - fixed_cost_per_mw_year


@checked
def corrective_charge_as_published(
    curve: LinearCurtailment, baseload_per_mwh: NonNegative, snsp_limit: Share, edge_capacity_factor: Share
) -> float:
    """The last term of EPRG 2036, eq. 20, AS PUBLISHED, per MW-year at the curve's reference capacity.

    `edge_capacity_factor` is wind's in the hours where curtailment just starts. The term is cancelled by the fuel that
    must still be burnt in those hours, so use it to reproduce the paper and not to set a charge.
    """
    return baseload_per_mwh * (1 - snsp_limit) * edge_capacity_factor * curve.reference_mw * curve.hours_per_mw


@checked
def contract_wedge_per_mw_year(
    strike_per_mwh: Positive, variable_cost_per_mwh: Finite, average_curtailment: Share, marginal_curtailment: Share
) -> float:
    """What a pro-rata entrant on a contract is paid for output that it only takes from others. Not in the paper."""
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
