"""The shadow price of carbon. Newbery, EPRG 2320, section 4."""

from abm.common.arrays import HOURS_PER_YEAR
from abm.common.ranges import Finite, NonNegative, Positive, PositiveShare, checked


@checked
def shadow_price_of_carbon_per_t(
    fixed_cost_per_mw_year: NonNegative,
    marginal_capacity_factor: PositiveShare,
    fuel_price_per_mwh: Finite,
    fuel_tco2_per_mwh: Positive,
    efficiency: PositiveShare,
    credit_per_mw_year: NonNegative = 0.0,
) -> float:
    """The carbon price at which one more MW of wind or solar just pays for itself in fuel and emissions saved.

    To follow the price as capacity grows (the paper's eq. 9), take the capacity factor from
    `LinearCurtailment.marginal_capacity_factor`.

    Parameters
    ----------
    fixed_cost_per_mw_year : float
        The fixed cost of the wind or solar plant, per MW and year.
    marginal_capacity_factor : float
        What one more MW adds to the fleet's delivered output, as a share of that MW.
    fuel_price_per_mwh : float
        The price of the fuel that is displaced, per MWh of heat.
    fuel_tco2_per_mwh : float
        That fuel's emissions, in tonnes of CO2 per MWh of heat.
    efficiency : float
        The efficiency of the plant that is displaced, in MWh of power per MWh of heat.
    credit_per_mw_year : float, default 0.0
        The worth of any capacity credit or learning subsidy, per MW and year. It is taken off the fixed cost.

    Returns
    -------
    float
        The price, per tonne of CO2. It is negative if the fuel saved alone more than pays for the MW.

    References
    ----------
    Newbery, EPRG 2320, eq. 7.

    Examples
    --------
    >>> import gridentry
    >>> price = gridentry.theory.shadow_price_of_carbon_per_t(
    ...     120_132, marginal_capacity_factor=0.1453, fuel_price_per_mwh=21.4, fuel_tco2_per_mwh=0.2, efficiency=0.41
    ... )
    >>> round(price)
    86
    """
    fuel_saved_mwh = HOURS_PER_YEAR * marginal_capacity_factor / efficiency
    return ((fixed_cost_per_mw_year - credit_per_mw_year) / fuel_saved_mwh - fuel_price_per_mwh) / fuel_tco2_per_mwh
