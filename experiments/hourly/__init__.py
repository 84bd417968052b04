"""The hourly counterparts of the papers' formulas. Each works on any scenario, with no agents. See docs/theory.md."""

from experiments.hourly.adequacy import capacity_credit, reliability_option_per_mw_year, screening
from experiments.hourly.connection import battery, export_limits
from experiments.hourly.curves import growth
from experiments.hourly.margins import flexibility, site_figures, spillovers
from experiments.hourly.snapshot import Snapshot
from experiments.hourly.spill import calibrate, electrolyser
from experiments.hourly.zone import zone_mix, zone_room_mw

__all__ = [
    "Snapshot",
    "battery",
    "calibrate",
    "capacity_credit",
    "electrolyser",
    "export_limits",
    "flexibility",
    "growth",
    "reliability_option_per_mw_year",
    "screening",
    "site_figures",
    "spillovers",
    "zone_mix",
    "zone_room_mw",
]
