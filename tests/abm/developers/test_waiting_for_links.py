"""Projects that operate before their links are ready: the Irish rule, and the lead times of links."""

import pytest

from abm import EntryModel
from experiments import compare
from tests.helpers.oracles import output_below, output_when_under, textbook_entry
from tests.helpers.textbook_case import (
    BASELOAD_VALUE,
    MARGINAL_MW,
    new_mw,
    run_textbook,
    share_of_first,
    short_textbook,
)


def test_under_the_irish_rule_a_project_is_last_in_and_unpaid_until_its_years_have_passed():
    result = compare(short_textbook(access__non_firm_years=5, years=6), ["firm"])
    waiting = share_of_first(5)
    mw = textbook_entry(lambda limit: waiting * output_when_under(limit) + (1 - waiting) * 0.4)
    projects, years = result.projects, result.years
    assert years["new_mw"].tolist() == pytest.approx([mw] * 6, abs=10)
    assert projects["firm_from_year"].tolist() == [1] * 100 + [6] * (len(projects) - 100)
    built = years["new_mw"].iloc[0]
    lost = BASELOAD_VALUE * built * (0.4 - output_below(1000 / built))
    assert years["compensation"].tolist() == pytest.approx([0] * 5 + [lost], abs=1e-4 * lost)
    assert any("leave out the wait for a link" in warning for warning in result.warnings)
    assert result.summary.loc["levelised_cost", "new_mw"] == pytest.approx(mw, abs=1)
    charge = {"north": result.corrective_charges["charge_per_mw_year"].item()}
    corrected = EntryModel(short_textbook(access__non_firm_years=5, access__charge_per_mw_year=charge), "firm").run()
    assert corrected.capacity["new_mw"].item() == pytest.approx(1106, abs=10)


def test_a_dated_upgrade_ends_the_wait_of_those_that_it_has_room_for():
    upgrades = [{"year": 3, "added_mw": 200, "cost_per_mw_year": 1000}]
    model = EntryModel(
        short_textbook(access__non_firm_years=9, links__border__upgrades=upgrades, years=3), "firm"
    ).run()
    first_year = model.projects.query("year == 1")["firm_from_year"].tolist()
    assert first_year == [1] * 100 + [3] * 20 + [10] * (len(first_year) - 120)
    assert len(first_year) > 125
    assert model.years["link_cost"].tolist() == [0, 0, 200_000]
    assert model.years["grid_added_mw"].tolist() == [0, 0, 0]


def test_with_a_lead_time_consumers_pay_for_congestion_until_the_link_comes():
    model = EntryModel(short_textbook(links__border__lead_years=2, years=3), "tnuos")
    model.step()
    assert model.links[["added_mw", "pending_mw"]].values.tolist() == [[0, pytest.approx(739, abs=1)]]
    years = model.run().years
    assert years["grid_added_mw"].tolist() == pytest.approx([0, 0, 739], abs=1)
    lost = BASELOAD_VALUE * 1870 * (output_below(0.93) - output_below(1000 / 1870))
    assert years["compensation"].tolist() == pytest.approx([lost, lost, 0], abs=1e-3 * lost)
    assert years["link_cost"].tolist() == pytest.approx([0, 0, 739 * 22_540], rel=1e-3)
    assert any(
        "still being built" in one for one in compare(short_textbook(links__border__lead_years=2), "tnuos").findings
    )


@pytest.mark.parametrize(("lead_years", "most_years", "wait"), [(2, 5, 2), (5, 3, 3), (0, 5, 0)])
def test_the_wait_ends_with_the_reinforcement_or_the_years_whichever_is_first(lead_years, most_years, wait):
    model = EntryModel(
        short_textbook(links__border__lead_years=lead_years, access__non_firm_years=most_years), "tnuos"
    ).run()
    assert model.projects["firm_from_year"].iloc[[0, -1]].tolist() == [1, 1 + wait]


def test_a_wait_is_weighed_over_no_more_than_the_projects_life():
    model = run_textbook("firm", life_years=5, years=1, projects_per_year=20, scenario={"access.non_firm_years": 8})
    assert new_mw(model) == pytest.approx(MARGINAL_MW, abs=10)
