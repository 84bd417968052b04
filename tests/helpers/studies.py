"""The scenarios, data and command runner that the tests of loading and of preparing a study share."""

import numpy as np
import pandas as pd
from typer.testing import CliRunner

from abm.scenario.load import BUILT_IN
from gridentry.cli.main import app

TEXTBOOK = BUILT_IN["textbook"].read_text(encoding="utf-8")

# YAML 1.1 would read the zone NO as false, and the dot in B.6 looks like a step in a dotted key.
SCENARIO = """\
format: 1
zones:
  NO: {}
  england_wales:
    demand_mw: {file: hours.csv, column: demand}
links:
  B.6: {between: [NO, england_wales], capacity_mw: 100}
sites:
  wind:
    zone: NO
    availability: {file: hours.csv, column: wind}
    fixed_cost_per_mw_year: 1e5
market: {hub: england_wales}
"""
HOURS = "time,demand,wind\n2024-01-31T22:00+10:00,50,0\n2024-01-31T23:00+10:00,60,0.25\n2024-02-01T00:00+10:00,70,0.5\n"
WIND_KEY, DEMAND_KEY = ("sites", "wind", "availability"), ("zones", "england_wales", "demand_mw")


def run(*arguments):
    """Runs the command in this process."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def seasonal(start, end):
    """Writes wind.csv in the working folder. Its mean over a year is 0.51, and it peaks just over 1."""
    times = pd.date_range(start, end, freq="h", inclusive="left", name="time")
    noise = np.random.default_rng(0).uniform(-0.21, 0.21, len(times))
    pd.Series(0.51 + 0.3 * np.cos(2 * np.pi * times.day_of_year / 365) + noise, times, name="value").to_csv("wind.csv")
    return "wind.csv"
