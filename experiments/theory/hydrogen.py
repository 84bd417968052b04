"""Hydrogen from spilled output, which is output that would be curtailed. Newbery, EPRG 2320, section 4.2."""

from typing import NamedTuple

from abm.common.arrays import HOURS_PER_YEAR
from abm.common.ranges import NonNegative, PositiveShare, Share, checked


class Hydrogen(NamedTuple):
    """What spilled output gives as hydrogen.

    Attributes
    ----------
    capacity_factor : float
        The capacity factor of an electrolyser that is as large as the wind whose spill it takes.
    round_trip : float
        The MWh of power that come back for each MWh spilled.
    avoided_t_per_mwh : float
        The tonnes of CO2 avoided for each MWh spilled.
    avoided_t_per_mw_year : float
        The tonnes of CO2 avoided in a year for each MW of wind.
    """

    capacity_factor: float
    round_trip: float
    avoided_t_per_mwh: float
    avoided_t_per_mw_year: float


@checked
def hydrogen_screening(
    curtailment: Share,
    displaced_tco2_per_mwh: NonNegative,
    electrolysis_efficiency: PositiveShare = 0.75,
    storage_efficiency: PositiveShare = 0.85,
    turbine_efficiency: PositiveShare = 0.5,
) -> Hydrogen:
    """A first estimate of what spilled output gives, if it makes hydrogen that is stored and later burnt for power.

    Parameters
    ----------
    curtailment : float
        The spill, as a share of capacity. Give marginal curtailment for one more MW, or the average for the fleet.
    displaced_tco2_per_mwh : float
        The emissions of the power that the hydrogen displaces, in tonnes of CO2 per MWh of power.
    electrolysis_efficiency : float, default 0.75
        The MWh of hydrogen made from a MWh of power.
    storage_efficiency : float, default 0.85
        The share of the hydrogen's energy that is left after storage.
    turbine_efficiency : float, default 0.5
        The MWh of power made from a MWh of hydrogen.

    Returns
    -------
    Hydrogen
        The electrolyser's `capacity_factor`, the `round_trip` efficiency, and the tonnes of CO2 avoided:
        `avoided_t_per_mwh` of spill, and `avoided_t_per_mw_year` of wind.

    References
    ----------
    Newbery, EPRG 2320, section 4.2.
    """
    round_trip = electrolysis_efficiency * storage_efficiency * turbine_efficiency
    avoided_t_per_mwh = round_trip * displaced_tco2_per_mwh
    return Hydrogen(curtailment, round_trip, avoided_t_per_mwh, avoided_t_per_mwh * curtailment * HOURS_PER_YEAR)
