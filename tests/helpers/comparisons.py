"""The small scenarios that the tests of a comparison share, and a way to run the command."""

import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from typer.testing import CliRunner

from abm import load_scenario
from gridentry.cli.main import app

ONE_PROJECT_COLUMNS = ["welfare_gain_down", "welfare_gain_up", "consumer_price_down", "consumer_price_up"]
_HOURS_PER_MEAN = 40


def textbook(project_mw=150, **overrides):
    """The textbook case, with projects so large that entry ends within its two years."""
    return load_scenario("textbook", {"years": 2, "developers.project_mw": project_mw, **overrides})


def short_textbook(project_mw=150, **overrides):
    """The same on a record of 219 hours, which is quicker, for tests that need no closed form."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "hours.csv"
        np.savetxt(file, _short_availability(), fmt="%.6f", header="wind", comments="")
        series = {"file": str(file), "column": "wind"}
        return textbook(project_mw, **{"sites.north_wind.availability": series, **overrides})


@cache
def _short_availability():
    return np.sort(textbook().sites[0].availability).reshape(-1, _HOURS_PER_MEAN).mean(axis=1)


def run_command(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
