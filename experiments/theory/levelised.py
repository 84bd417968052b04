"""Levelised costs under curtailment. Newbery, EPRG 2503, sections 1 and 4."""

from typing import NamedTuple

from abm.common.arrays import HOURS_PER_YEAR
from abm.common.finance import annuity
from abm.common.ranges import Finite, Life, NonNegative, Positive, PositiveShare, Share, checked, require


class LevelisedCosts(NamedTuple):
    """Per MWh. An investor sees the first under firm access, the second under pro rata, and the third under LIFO."""

    levelised: float
    average: float
    marginal: float


@checked
def annuity_per_year(capital: NonNegative, rate: Share, life_years: Life) -> float:
    """The equal yearly payment that repays `capital` over its life, at a real rate. EPRG 2503, section 1."""
    return capital * annuity(rate, life_years)


@checked
def capacity_factor(mwh_per_year: NonNegative, capacity_mw: Positive) -> float:
    """A year's energy as a share of capacity. Lost energy gives curtailment, and increments give marginal figures."""
    share = mwh_per_year / (HOURS_PER_YEAR * capacity_mw)
    require(share <= 1, "capacity_factor needs no more energy than 8,760 hours at capacity", f"it is {share:.3g} times")
    return share


@checked
def levelised_cost_per_mwh(
    fixed_cost_per_mw_year: NonNegative, capacity_factor: PositiveShare, variable_cost_per_mwh: Finite = 0.0
) -> float:
    """LCoE, LACoE or LMCoE, as the capacity factor is the potential, average or marginal. EPRG 2503, eq. 14 to 16."""
    return fixed_cost_per_mw_year / (HOURS_PER_YEAR * capacity_factor) + variable_cost_per_mwh


@checked
def levelised_costs(
    fixed_cost_per_mw_year: NonNegative,
    potential_capacity_factor: PositiveShare,
    average_curtailment: Share,
    marginal_curtailment: Share,
    variable_cost_per_mwh: Finite = 0.0,
) -> LevelisedCosts:
    """All three, with curtailment as a share of capacity. EPRG 2503, eq. 12 to 16."""
    most = max(average_curtailment, marginal_curtailment)
    require(
        most < potential_capacity_factor,
        f"levelised_costs needs curtailment under the potential capacity factor, {potential_capacity_factor:g}",
        f"it is {most:g}",
    )
    return LevelisedCosts(
        *(
            levelised_cost_per_mwh(fixed_cost_per_mw_year, potential_capacity_factor - lost, variable_cost_per_mwh)
            for lost in (0.0, average_curtailment, marginal_curtailment)
        )
    )
