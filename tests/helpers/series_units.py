"""Half-hourly files in various units, and a small scenario that takes one series from such a file."""

import pandas as pd

from abm import load_scenario
from tests.helpers.files import saved, stamped

HALVES = pd.date_range("2023-05-15", periods=96, freq="30min")


SCENARIO = """
format: 1
zones: {a: {demand_mw: 100}}
plants: {gas: {zone: a, capacity_mw: 900, variable_cost_per_mwh: 50}}
sites: {wind: {zone: a, availability: 0.3, fixed_cost_per_mw_year: 1e5}}
"""


DEMAND, COST, WIND = "zones.a.demand_mw", "plants.gas.variable_cost_per_mwh", "sites.wind.availability"


def steady(head, cells=30, times=HALVES):
    return stamped(times, [cells] * len(times), "%FT%RZ", f"time,{head}")


def in_scenario(folder, content, key, record=None, **keys):
    saved(folder, content)
    overrides = {key: {"file": "hours.csv", **keys}, **({"record": record} if record else {})}
    scenario = load_scenario(saved(folder, [SCENARIO], "study.yaml"), overrides)
    notes = [one for one in scenario.warnings if "hours.csv" in one]
    return scenario.hourly[tuple(key.split("."))].mean(), " ".join(notes)
