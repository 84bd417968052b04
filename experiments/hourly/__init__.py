"""The hourly counterparts of the papers' formulas, which measure the same things on any scenario, with no agents.

Each function takes a `Snapshot`, which is one fleet of wind and solar on the scenario's grid. Shares are fractions,
so 40% is 0.4, and money is in the scenario's currency. docs/theory.md pairs each function with its formula.

| File | What it has |
|---|---|
| `snapshot` | The fleet, with its dispatch, prices and accounts |
| `next_mw` | What each site's average MW and its next MW produce, cost, earn and save |
| `curves` | Those figures along a path of growing capacity |
| `calibration` | The papers' linear model of curtailment, fitted to a site |
| `hydrogen` | An electrolyser that runs on output that would be curtailed |
| `adequacy` | The thermal plant that the fleet still needs, and its capacity credit |
| `connection` | A new project's best export limit (TEC) |
| `colocation` | A battery behind that export limit |
| `zone` | A zone's headroom, and its best mix of wind and solar |
"""

from experiments.hourly.adequacy import capacity_credit, reliability_option_per_mw_year, screening
from experiments.hourly.calibration import calibrate
from experiments.hourly.colocation import battery
from experiments.hourly.connection import export_limits
from experiments.hourly.curves import growth
from experiments.hourly.hydrogen import electrolyser
from experiments.hourly.next_mw import flexibility, site_figures, spillovers
from experiments.hourly.snapshot import Snapshot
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
