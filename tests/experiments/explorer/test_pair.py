"""What the live page is given to show as two regimes are stepped together."""

import pytest

from abm import EntryModel, load_scenario
from experiments.explorer import project
from experiments.explorer.pair import Pair
from experiments.output.tables import records


def test_the_page_shows_the_charge_that_is_paid_after_a_reform_and_a_floor_that_is_not_met():
    reform = {"year": 2, "before": "firm", "keep_rights": False}
    keys = {"years": 2, "developers": {"count": 4, "project_mw": 400}, "reform": reform, "market.snsp_limit": 0.4}
    scenario = load_scenario("textbook", keys)
    pair = Pair(scenario, ["tnuos", "firm"], 0, lambda: False)
    pair.step()
    pair.step()
    replay, *_, warnings = pair.shown
    assert warnings == ["The synchronous floor is not met in 8,760 hours a year under tnuos."]
    projects = replay.tables["projects"].query("case == 'tnuos'")
    charges = EntryModel(scenario, "tnuos").run().years["access_charges"].iloc[-1]
    assert projects["realised_charge_per_year"].sum() == pytest.approx(charges) != 0
    first = records(projects)[0]
    assert first["charge_per_year"] == 0
    assert f">{first['realised_charge_per_year']:,.0f}<" in project.appraisal(first, replay.words)
