"""Under tnuos, developers choose the best export limit, and the findings say what the charge does."""

import numpy as np
import pytest

from abm import EntryModel, load_scenario
from experiments import compare
from tests.helpers.expanding import link, tnuos_on_textbook


def test_the_chosen_limit_is_the_most_profitable_of_all():
    scenario = load_scenario("queensland", {"years": 1, "developers.count": 1, "sites.solar": None})
    project = EntryModel(scenario, "tnuos").run().projects.iloc[0]
    output = 10 * scenario.hourly["sites", "wind", "availability"]
    price = np.maximum(scenario.hourly["zones", "queensland", "outside_market", "price"], 0)

    def margin(limit):
        return np.mean(np.minimum(output, limit) * price) * 8760 - 10_000 * limit

    assert margin(project["export_limit_mw"]) >= max(map(margin, np.linspace(0, 10, 501)))
    assert project["realised_profit_per_year"] + project["fixed_cost_per_year"] == pytest.approx(
        margin(project["export_limit_mw"])
    )


def test_at_the_hub_tnuos_is_firm_and_the_output_says_so():
    result = compare(load_scenario("ireland", {"developers.project_mw": 500}), ["firm", "tnuos"])
    figures = result.summary.select_dtypes("number")
    assert figures.loc["tnuos"].equals(figures.loc["firm"])
    assert any("does not price system-wide curtailment" in sentence for sentence in result.findings)


def test_spare_room_that_is_never_used_up_deters_entry_and_the_output_says_so():
    result = compare(load_scenario("textbook", {"links.border.capacity_mw": 5000}), ["tnuos"])
    sentence = next(sentence for sentence in result.findings if "spare room on border" in sentence)
    assert "deters entry that the planner would allow: 1,870 MW against 4,048" in sentence


@pytest.mark.parametrize(("project_mw", "demand_mw"), [(100, 1000), (500, 1300)])
def test_the_choice_of_limit_counts_its_effect_on_the_price(project_mw, demand_mw):
    """The price is 60 until wind meets all demand, and then 0. Every limit is tried for every decision."""
    gas = {"zone": "south", "capacity_mw": 5000, "variable_cost_per_mwh": 60}
    result = tnuos_on_textbook(
        {"developers.project_mw": project_mw, "zones.south": {"demand_mw": demand_mw}, "plants.gas": gas}
    )
    potential = project_mw * result.scenario.hourly["sites", "north_wind", "availability"]
    limits, fleet = np.linspace(0, project_mw, 201)[:, None], 0
    for decision in result.decisions.head(len(result.projects) + 1).itertuples():
        output = np.minimum(potential, limits)
        margin = (60 * output * (fleet + output < demand_mw)).sum(axis=1) - 22_540 * limits[:, 0]
        best = margin.max() - decision.fixed_cost_per_year
        assert decision.signed == (best >= 0)
        assert not decision.signed or decision.expected_profit_per_year >= best - 0.002 * decision.fixed_cost_per_year
        fleet += np.minimum(potential, decision.export_limit_mw)


def test_the_charge_is_not_blamed_for_the_horizon():
    assert "That deters" not in " ".join(tnuos_on_textbook({"links.border.capacity_mw": 10_000, "years": 1}).findings)


def test_idle_room_on_a_fixed_link_beside_the_charged_path_is_pointed_out():
    result = tnuos_on_textbook(
        {"links": {"old": link(["north", "south"], mw=5000), "new": link(["north", "south"], 60_000)}}
    )
    assert any("deters entry that the planner would allow: 0 MW against 4,048" in one for one in result.findings)
