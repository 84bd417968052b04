"""The live page where a planner builds the links, where entrants pay for them, and where there is a status quo."""

import pytest

from abm import InputError
from experiments.explorer import choices, project
from experiments.explorer.pair import Pair
from experiments.output.tables import records
from tests.helpers.comparisons import short_textbook

ENTRANTS_PAY = {"network": {"reinforcement": "on_request", "paid_by": "entrants"}}
LINK_COST_PER_MW_YEAR = 22_540


def test_the_planners_order_is_the_latest_decision_once_the_year_closes():
    scenario = short_textbook(800, **{"network.reinforcement": "cost_benefit", "developers.count": 2})
    pair = Pair(scenario, ["firm", "pro_rata"], 0, lambda: True)
    pair.step()
    replay = pair.shown.replay
    assert "Latest:</b> 800 MW at north_wind" in replay.maps_in(1)
    assert "planner ordered" not in replay.maps_in(1) + replay.decisions_in(1)
    pair.step()
    replay = pair.shown.replay
    ordered_mw = replay.tables["link_orders"]["ordered_mw"].iloc[0]
    assert f"Latest:</b> The planner ordered {ordered_mw:,.0f} MW on link border" in replay.maps_in(1)


@pytest.mark.parametrize(
    ("reform", "payers"), [(None, 4), ({"keep_rights": True}, 2), ({"keep_rights": False}, 4)], ids=str
)
def test_a_project_shows_its_share_of_link_cost_apart_from_its_other_charges(reform, payers):
    keys = {
        "developers.count": 2,
        "network.reinforcement": "on_request",
        "access.charge_per_mw_year": {"north": 700},
        "regimes.zone": {"network": {"paid_by": "entrants"}, "charge_per_mw_year": {"north": 1000, "north_wind": 500}},
    }
    if reform:
        keys["reform"] = reform | {"year": 2, "before": "firm"}
    scenario = short_textbook(400, **keys)
    pair = Pair(scenario, ["zone", "firm"], 0, lambda: False)
    pair.step()
    pair.step()
    replay = pair.shown.replay
    rows = records(replay.tables["projects"])
    paying = [row for row in rows if "share of link cost" in project.appraisal(row, replay.words)]
    share = (4 * 400 - 1000) * LINK_COST_PER_MW_YEAR / 4
    assert [row["case"] for row in paying] == ["zone"] * payers
    assert [row["realised_link_charge_per_year"] for row in paying] == pytest.approx([share] * payers)
    assert f"link cost</th><td>{share:,.0f}</td><td>{share:,.0f}</td>" in project.appraisal(paying[-1], replay.words)


def test_where_entrants_pay_no_regime_that_is_based_on_tnuos_is_offered():
    scenario = short_textbook(**ENTRANTS_PAY, regimes={"mine": {"base": "tnuos"}, "half": {"firm_share": 0.5}})
    assert choices.offered(scenario) == ["pro_rata", "lifo", "firm", "half"]
    with pytest.raises(InputError, match=r"own charge for links\. Give --regimes two of: pro_rata, lifo, firm, half\."):
        choices.first_pair(scenario, ["lifo", "tnuos"])


@pytest.mark.parametrize(
    ("keys", "given", "pair"),
    [
        ({}, None, ("pro_rata", "lifo")),
        ({"baseline": "firm"}, None, ("firm", "lifo")),
        ({"baseline": "lifo"}, None, ("lifo", "pro_rata")),
        ({"baseline": "firm"}, ["lifo", "tnuos"], ("lifo", "tnuos")),
    ],
)
def test_the_status_quo_starts_on_the_left(keys, given, pair):
    assert choices.first_pair(short_textbook(**keys), given) == pair
