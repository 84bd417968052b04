"""What a battery gains by standing behind a new project's export limit (its TEC). EPRG 2608, section 4."""

from typing import NamedTuple

from abm import Scenario
from abm.common.arrays import Ints, yearly
from abm.common.ranges import NonNegative, Positive, PositiveShare, Share, checked, require
from experiments import theory
from experiments.hourly.connection import best_tec, project_margin_per_mwh
from experiments.hourly.snapshot import Snapshot, snapshot_of


class Battery(NamedTuple):
    """What a battery behind a project's TEC stores and gains.

    Attributes
    ----------
    tec_share : float
        The TEC before any cut, as a share of the project's capacity.
    stored_share : float
        The share that the battery takes of the surplus, which is the output above the TEC.
    marginal_stored_share : float
        The share that it takes of the extra surplus from the cut.
    free_energy_gain : float
        The worth of the surplus that it recovers, per MW of the project and year.
    smaller_tec_gain : float
        The gain from the cut in TEC, per MW of the project and year.
    spell_hours : numpy.ndarray
        The length in hours of each unbroken spell of surplus, in time order.
    """

    tec_share: float
    stored_share: float
    marginal_stored_share: float
    free_energy_gain: float
    smaller_tec_gain: float
    spell_hours: Ints


@checked
def battery(
    at: Snapshot | Scenario,
    site: str,
    *,
    charge_per_mw_year: NonNegative,
    power_share: Positive,
    hours: Positive,
    efficiency: PositiveShare = 0.9,
    tec_share: Share | None = None,
    cut_share: PositiveShare = 0.02,
) -> Battery:
    """What a battery behind a new project's export limit (TEC) gains over one on the grid.

    It gains first by charging on output that would be lost. It gains again if the project cuts its TEC: that gain is
    the charge saved, less the sales lost, plus the sales that the battery recovers.

    Parameters
    ----------
    at : Snapshot or Scenario
        The fleet. A scenario stands for its existing fleet.
    site : str
        The site's name.
    charge_per_mw_year : float
        The transmission charge, per MW of TEC and year.
    power_share : float
        The battery's power, in MW for each MW of the project.
    hours : float
        The hours for which a full battery can release at full power.
    efficiency : float, default 0.9
        The battery's round-trip efficiency, above 0 and up to 1.
    tec_share : float, optional
        The TEC, as a share of the project's capacity. By default it is the best one without a battery.
    cut_share : float, default 0.02
        The cut in TEC over which the second gain is measured, as a share of the project's capacity.

    Returns
    -------
    Battery
        `free_energy_gain` and `smaller_tec_gain`, per MW of the project and year. It also has the `tec_share`, the
        `stored_share` and `marginal_stored_share` of the output above the TEC, and the `spell_hours` of that output.

    Raises
    ------
    InputError
        If the cut is larger than the TEC, or if output is never above the TEC.

    References
    ----------
    Newbery, EPRG 2608, section 4.
    """
    snapshot = snapshot_of(at)
    index = snapshot.index(site)
    # The project has 1 MW, so its MW are shares of capacity.
    output_mw = snapshot.scenario.sites[index].availability
    margin = project_margin_per_mwh(snapshot, index)
    if tec_share is None:
        tec_share = best_tec(snapshot, index, charge_per_mw_year)["best_tec_share"]
    require(
        cut_share <= tec_share,
        f"battery needs cut_share within the TEC's share, {tec_share:.3g}",
        f"it is {cut_share:g}",
    )
    before_cut = theory.run_battery(output_mw, tec_share, power_share, hours, efficiency)
    after_cut = theory.run_battery(output_mw, tec_share - cut_share, power_share, hours, efficiency)
    charge_saved = charge_per_mw_year * cut_share
    sales_lost = yearly((after_cut.surplus_mw - before_cut.surplus_mw) * margin)
    sales_recovered = efficiency * yearly((after_cut.charge_mw - before_cut.charge_mw) * margin)
    return Battery(
        tec_share=tec_share,
        stored_share=before_cut.stored_share,
        marginal_stored_share=theory.marginal_stored_share(before_cut, after_cut),
        free_energy_gain=efficiency * yearly(before_cut.charge_mw * margin),
        smaller_tec_gain=charge_saved - sales_lost + sales_recovered,
        spell_hours=theory.spell_hours(output_mw, tec_share),
    )
