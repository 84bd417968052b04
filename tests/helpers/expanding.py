"""Builds small grids whose links can grow, for the tests of routes and export limits."""

import numpy as np

from abm import load_scenario
from experiments import compare
from tests.helpers.worlds import build

ONE_STEADY_DAY = np.ones(24)


def link(ends, *costs, mw=0, up_to=None):
    """Returns a link with an expansion step at each cost. `up_to` ends the first step."""
    steps = [{"cost_per_mw_year": cost} for cost in costs]
    if up_to:
        steps[0]["up_to_mw"] = up_to
    return {"between": list(ends), "capacity_mw": mw, "expansion": steps}


def steady_wind_grid(*links, existing=0, factor=1, max_mw=100, availability=ONE_STEADY_DAY):
    """Returns a scenario with these links, the hub at h, and steady wind at a that always pays."""
    zones = {end: {} for one in links for end in one["between"]}
    wind = {
        "zone": "a",
        "availability": availability,
        "fixed_cost_per_mw_year": 1e5,
        "existing_mw": existing,
        "max_mw": max_mw,
    }
    return build(
        {
            "zones": zones | {"h": {"demand_mw": 1000, "outside_market": {"price": 50}}},
            "links": {f"l{index}": one for index, one in enumerate(links)},
            "sites": {"wind": wind},
            "market": {"hub": "h"},
            "access": {"sharing_factor": factor},
            "developers": {"project_mw": 20},
        }
    )


def tnuos_on_textbook(overrides):
    """Returns the comparison of tnuos with the benchmarks, on the textbook scenario with these changes."""
    return compare(load_scenario("textbook", {"developers.project_mw": 50, **overrides}), ["tnuos"])


def short_record(folder, hours=240):
    """Returns the override that puts the textbook's duration curve on fewer hours, in a file in this folder."""
    slope, through_record = 1.5, (np.arange(hours) + 0.5) / hours
    availability = np.maximum(1 - slope * through_record, (1 - through_record) / slope)
    np.savetxt(folder / "wind.csv", availability, fmt="%.6f", header="wind", comments="")
    return {"sites.north_wind.availability": {"file": str(folder / "wind.csv"), "column": "wind"}}
