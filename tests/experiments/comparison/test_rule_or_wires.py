"""The split of a welfare gap into the rule and the wires, and the findings on links."""

import pytest

from abm import EntryModel
from experiments import compare
from regimes import ConnectionTerms
from tests.helpers.comparisons import short_textbook

LINK_COST = 22_540
PLANNER = {"network.reinforcement": "cost_benefit"}


def test_the_rules_part_is_the_gap_with_the_same_links_as_dated_upgrades():
    result = compare(short_textbook(), ["pro_rata", "firm", "tnuos"])
    splits, cost = result.rule_or_wires.set_index(["case", "other"]), result.summary["system_cost"]
    assert set(splits.index) == {("tnuos", "firm"), ("firm", "tnuos"), ("tnuos", "pro_rata"), ("pro_rata", "tnuos")}
    upgrade = {"year": 1, "added_mw": float(result.summary["grid_added_mw"]["tnuos"]), "cost_per_mw_year": LINK_COST}
    for regime in ("pro_rata", "firm"):
        given = EntryModel(short_textbook(**{"links.border.upgrades": [upgrade]}), regime).run()
        cost_on_those, split = given.years["system_cost"].iloc[-1], splits.loc[regime, "tnuos"]
        assert split["rule"] == pytest.approx(cost["tnuos"] - cost_on_those, abs=100)
        assert split["wires"] == pytest.approx(cost_on_those - cost[regime], abs=100)
        assert split["welfare_gap"] == pytest.approx(cost["tnuos"] - cost[regime])
        assert f"{regime}'s {split['welfare_gap'] / 1e6:.1f} is {split['rule'] / 1e6:.1f} from" in " ".join(
            result.findings
        )


@pytest.mark.parametrize("network", [{"reinforcement": "none"}, {"paid_by": "entrants"}])
@pytest.mark.parametrize("baseline", ["pro_rata", "own"])
def test_one_rule_with_another_network_owes_its_whole_gap_to_the_wires(network, baseline):
    scenario = short_textbook(baseline=baseline, **PLANNER, **{"regimes.own": {"network": network}})
    splits = compare(scenario, ["pro_rata", "own"]).rule_or_wires
    assert list(splits["links_of"]) == [baseline] * 2
    assert splits["wires"].abs().min() > 1e6
    assert list(splits["rule"]) == pytest.approx([0, 0], abs=100)


def test_where_all_entrants_pay_for_links_they_pay_on_the_common_grid_too():
    """Were the charge dropped, firm would build until its site's cost rose to its whole revenue."""
    scenario = short_textbook(100, years=3, baseline="pro_rata", **PLANNER, **{"network.paid_by": "entrants"})
    result = compare(scenario, ["pro_rata", "firm"])
    summary, link_mw = result.summary.loc["pro_rata"], float(result.summary["grid_added_mw"]["pro_rata"])
    keys = {
        "links.border.upgrades": [{"year": 1, "added_mw": link_mw, "cost_per_mw_year": LINK_COST}],
        "access.charge_per_mw_year": {"north": float(LINK_COST * link_mw / summary["new_mw"])},
    }
    cost = EntryModel(short_textbook(100, years=3, **keys), "firm").run().years["system_cost"].iloc[-1]
    assert result.rule_or_wires.query("case == 'firm'")["rule"].item() == pytest.approx(
        summary["system_cost"] - cost, abs=100
    )


def test_a_regime_in_python_that_shares_the_cost_of_links_is_split_as_its_keys_are():
    class Zone:
        def terms(self, request):
            return ConnectionTerms(shares_link_cost=True)

    split = compare(short_textbook(baseline="pro_rata", **PLANNER), [Zone()]).rule_or_wires.iloc[0]
    assert (split["rule"], abs(split["wires"]) > 1e6) == (pytest.approx(0, abs=100), True)


def test_regimes_with_the_same_links_have_nothing_to_split():
    result = compare(short_textbook(**{"network.reinforcement": "none"}))
    assert result.rule_or_wires.empty
    assert "wires" not in " ".join(result.findings)
    assert result.summary["benchmark"]["tnuos"] == "planner"


def test_under_one_choice_of_reinforcement_all_regimes_are_ranked_together():
    result = compare(short_textbook(50, years=5, **PLANNER), ["firm", "tnuos"])
    assert result.findings[0].startswith("tnuos gives the most welfare")
    assert "No winner" not in " ".join(result.findings)


def test_regimes_that_build_links_in_different_ways_are_not_ranked():
    own = {"base": "firm", "network": {"reinforcement": "on_request"}}
    text = " ".join(compare(short_textbook(**PLANNER, **{"regimes.own": own}), ["firm", "own"]).findings)
    assert "own with links built on request; firm with a network planner" in text
    assert "the most welfare" not in text


@pytest.mark.parametrize(
    ("keys", "finding"),
    [
        ({"links.border.expansion.0.up_to_mw": 100}, "border has used all its steps of expansion"),
        ({"links.border.expansion": []}, "border has no expansion, and is still congested under firm"),
        ({"network.least_step_mw": 50_000}, "The planner cannot order less than 50,000 MW"),
        (
            {"network.paid_by": "entrants", "sites.north_wind.existing_mw": 2000, "sites.north_wind.max_mw": 0},
            "Consumers still pay for links that no new project is behind",
        ),
    ],
)
def test_what_limits_the_links_gets_a_finding(keys, finding):
    assert finding in " ".join(compare(short_textbook(**PLANNER, **keys), ["firm"]).findings)
    assert finding not in " ".join(compare(short_textbook(**PLANNER), ["firm"]).findings)
