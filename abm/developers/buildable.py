"""How many more MW may be built at each site, under its own limit (`max_mw`) and its zone's cap (`cap_mw`)."""

import numpy as np

from abm.common.arrays import Floats
from abm.developers.register import Register
from abm.scenario.keys.developers import Group
from abm.scenario.scenario import Site


def standing_at_start_mw(register: Register, group: Group) -> dict[Site, float]:
    """The new capacity at each site that is signed, and will still stand when this group's next project starts."""
    return register.standing_mw(register.year + group.lead_years)


def buildable_mw(register: Register, group: Group) -> dict[Site, float]:
    """The most that this group could sign at each site, if it signed nothing at the others."""
    scenario, standing_mw = register.scenario, standing_at_start_mw(register, group)
    under_cap_mw = [scenario.cap_mw(zone) for zone in range(len(scenario.zones))]
    for site, mw in standing_mw.items():
        under_cap_mw[site.zone] -= mw
    return {site: min(site.max_mw - mw, under_cap_mw[site.zone]) for site, mw in standing_mw.items()}


def cut_to_buildable(register: Register, group: Group, wanted_mw: Floats) -> Floats:
    """Cuts the MW wanted at each site back to what could all be signed together. Sites share a zone's cap pro rata."""
    scenario = register.scenario
    allowed_mw = np.clip(wanted_mw, 0, np.maximum(list(buildable_mw(register, group).values()), 0))
    standing_mw = np.array(list(standing_at_start_mw(register, group).values()))
    zone_of_site = np.array([site.zone for site in scenario.sites])
    for zone in set(zone_of_site.tolist()):
        in_zone = zone_of_site == zone
        under_cap_mw = max(scenario.cap_mw(zone) - standing_mw[in_zone].sum(), 0)
        zone_mw = allowed_mw[in_zone].sum()
        if zone_mw > under_cap_mw:
            allowed_mw[in_zone] *= under_cap_mw / zone_mw
    return allowed_mw
