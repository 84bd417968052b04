"""Which regime a sweep names as the best, where it sees a tie, and the regret of the others."""

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy import stats

from experiments import sweep
from experiments.sweeps.charts.winners import winner_map
from tests.helpers.pages import IMAGE
from tests.helpers.sweeps import LINK, PRICE, QUICK

pytestmark = pytest.mark.usefixtures("in_this_process")


def test_the_map_the_regret_and_the_indices_of_a_grid_equal_a_case_worked_on_paper(invented, visit, tmp_path):
    """lifo gets xy, and firm gets 2."""
    result = invented(
        lambda at, case, _: at[LINK] * at[PRICE] if case == "lifo" else 2,
        grid={LINK: [1, 2, 3], PRICE: [0, 1]},
        name=IMAGE,
        report=True,
    )
    regret = result.regret.set_index(["figure", "case"])[["best_share", "mean", "most"]]
    assert regret.loc["welfare_gain"].to_numpy() == pytest.approx(
        np.array([[2 / 6, 7e7 / 6, 2e7], [5 / 6, 1e7 / 6, 1e7]])
    )
    assert regret.loc["consumer_price"].to_numpy() == pytest.approx(np.array([[5 / 6, 1 / 6, 1], [2 / 6, 7 / 6, 2]]))
    sobol = result.sobol.query("figure == 'welfare_gain'")
    assert sobol[["first", "total"]].to_numpy() == pytest.approx(np.array([[1 / 8, 2 / 8], [6 / 8, 7 / 8]]))
    assert result.findings[0].startswith("firm gives the most welfare at 4 of 6 points, and lifo at 1; at the other 1,")
    assert {"map_welfare_gain.png", "response_consumer_price.svg"} < {file.name for file in result.folder.iterdir()}

    page = visit((tmp_path / result.folder / "report.html").as_uri())
    expect(page.locator("h1")).to_have_text(IMAGE)
    expect(page.locator(".winners").first.locator("td b")).to_have_text(["firm", "all equal", "lifo", *["firm"] * 3])
    expect(page.locator(".winners").last.locator("td").first).to_have_text("lifoby 1.00")


def test_a_lead_that_chance_could_reverse_is_marked_and_intervals_are_students(invented):
    def welfare(at, case, seed):
        return at[LINK] + np.random.default_rng(seed).normal() if case == "lifo" else 0.0

    result = invented(welfare, grid={LINK: [0, 9]}, replications=6)
    assert result.winners.query("figure == 'welfare_gain'")["is_clear"].tolist() == [False, True]
    gains = result.results.query("point == 2 and case == 'lifo'")["welfare_gain"]
    row = result.responses.query("figure == 'welfare_gain' and level == '9' and case == 'lifo'").iloc[0]
    assert (row.low, row.high) == pytest.approx(stats.ttest_1samp(gains, 0).confidence_interval())


def test_a_lead_that_chance_could_reverse_is_said_to_be(invented):
    def welfare(keys, case, seed):
        luck = 20 if seed else -30
        return keys[LINK] + luck if case == "lifo" else 0

    result = invented(welfare, replications=3, grid={LINK: [1, 1000]})
    assert "At 1 of 2 points, chance could reverse the lead on welfare (paired 95% interval)." in result.findings
    assert list(result.winners.query("figure == 'welfare_gain'")["is_clear"]) == [False, True]


def test_a_lead_that_one_project_could_reverse_is_a_tie_on_the_map_and_costs_no_regret(invented):
    """One project can take 2.5 off lifo's lead, and add 1 to firm."""
    result = invented(
        lambda at, case, _: at[LINK] if case == "lifo" else 0,
        lambda _, case: {"welfare_gain_down": 2.5e7} if case == "lifo" else {"welfare_gain_up": 1e7},
        grid={LINK: [2, 3]},
    )
    winners = result.winners.query("figure == 'welfare_gain'")
    assert (winners["winner"].tolist(), winners["is_too_close"].tolist()) == (["lifo = firm", "lifo"], [True, False])
    assert result.regret.query("figure == 'welfare_gain'")["mean"].tolist() == [0, 1.5e7]
    assert result.findings[0] == "lifo gives the most welfare at 1 of 2 points; at the other 1, it ties."
    assert "too close to call" in result.findings[1]
    assert [tile.details[0] for tile in winner_map(result._view, *result._view.rankings[0]).tiles[0]] == [
        "a tie",
        "by 30.0",
    ]


def test_a_regime_that_misses_its_target_wins_nothing():
    keys = {**QUICK["set"], "support": {"scheme": "auction", "target_mw": 1000}}
    result = sweep(QUICK | {"set": keys, "grid": {"support.max_strike_per_mwh": [10, 200]}}, report=False)
    assert result.winners["across"].unique().tolist() == ["200"]
    assert "target is missed at 1 point" in result.warnings[0]


def test_a_sweep_ranks_within_each_option_for_the_grid_and_states_the_other_beside_it(invented):
    gains = {"lifo": 3, "firm": 1, "tnuos": 9, "shallow": 7}
    result = invented(
        lambda at, case, _: at[LINK] * gains[case],
        lambda _, case: {"reinforcement": "on_request" if gains[case] > 5 else "none"},
        regimes=list(gains),
        set={"regimes.shallow": {"base": "tnuos"}},
        grid={LINK: [1, 2]},
    )
    winners = result.winners.query("figure == 'welfare_gain' and across == '2'").set_index("reinforcement")
    assert winners[["winner", "runner_up", "lead"]].T.to_dict("list") == {
        "none": ["lifo", "firm", 4e7],
        "on_request": ["tnuos", "shallow", 4e7],
    }
    regret = result.regret.query("figure == 'welfare_gain'").set_index("case")["most"]
    assert regret.to_dict() == {"lifo": 0, "firm": 4e7, "tnuos": 0, "shallow": 4e7}
    assert result.findings[0] == "Without new links, lifo gives the most welfare at every point."
    assert "Under tnuos, welfare differs by +60.0 to +120.0 million GBP a year from the best" in " ".join(
        result.findings
    )
    assert winner_map(result._view, *result._view.rankings[0]).tiles[0][1].asides == (
        "tnuos: +120.0",
        "shallow: +80.0",
    )


def test_a_regime_that_may_expand_links_at_some_point_is_ranked_against_no_other():
    steps = [[], [{"cost_per_mw_year": 9e6}]]  # No MW is added at either.
    result = sweep(QUICK | {"regimes": ["lifo", "tnuos"], "grid": {"links.border.expansion": steps}}, report=False)
    assert result.results["reinforcement"].tolist() == ["none", "none", "none", "on_request"]
    assert (result.results["grid_added_mw"].max(), len(result.winners), len(result.regret)) == (0, 0, 0)
    assert "mixes the rule with the wires" in result.findings[0]
    assert "gives" not in str(result)
