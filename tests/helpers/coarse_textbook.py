"""The textbook scenario with a few large projects, which runs quickly."""

import tempfile
from pathlib import Path

from abm import EntryModel, load_scenario

_SHORT_RECORD_HOURS = 240


def short_textbook(changes):
    """The textbook scenario on ten days of hours. Its results are close to the closed forms, but not equal to them."""
    with tempfile.TemporaryDirectory() as folder:
        demand = Path(folder, "demand.csv")
        demand.write_text("mw\n" + "10000\n" * _SHORT_RECORD_HOURS)
        return load_scenario("textbook", {"zones.south.demand_mw": {"file": str(demand)}, **changes})


def coarse(*, whole_year=False, **developers):
    """Twelve years of entry by four developers with projects of 100 MW, unless these keys of `developers` differ."""
    changes = {"years": 12, "developers": {"project_mw": 100, "count": 4, **developers}}
    return load_scenario("textbook", changes) if whole_year else short_textbook(changes)


def last_welfare_gain(scenario, regime, seed=0):
    """The welfare gain in the last year of one run."""
    return EntryModel(scenario, regime, seed=seed).run().years["welfare_gain"].iloc[-1]
