"""What the tests of sweeps share."""

import json
from pathlib import Path

from typer.testing import CliRunner

from experiments.sweeps.workers import work
from gridentry.cli.main import app

LINK = "links.border.capacity_mw"
PRICE = "zones.south.outside_market.price"
LEAD_YEARS = "developers.lead_years"
QUICK = {
    "scenario": "textbook",
    "set": {"years": 2, "developers": {"count": 4, "project_mw": 250}},
    "benchmarks": False,
}
"""The keys of an experiment whose runs take very little time."""


def run_in_this_process(base, tasks, workers):
    """Stands in for `run_locally`, which takes seconds to start a worker."""
    work.base_scenarios["test"] = base
    for task in tasks:
        yield task, work.execute("test", task)


def run_command(keys, *options):
    """Writes an experiment to study.yaml in the working folder, and runs `gridentry sweep` on it."""
    Path("study.yaml").write_text(json.dumps({"format": 1, **keys}))
    return CliRunner().invoke(app, ["sweep", "study.yaml", *options], catch_exceptions=False)
