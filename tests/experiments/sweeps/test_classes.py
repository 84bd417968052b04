"""A sweep ranks only regimes that had the same option for the grid, and sets each against any status quo."""

import pytest

from experiments import sweep
from experiments.sweeps.charts.images import IMAGE_NAMES, images
from tests.helpers.sweeps import LINK, QUICK

pytestmark = pytest.mark.usefixtures("in_this_process")
OPTION = "network.reinforcement"
GAINS = {"pro_rata": 1, "lifo": 3, "firm": 2, "tnuos": 9}


@pytest.fixture
def with_options(invented):
    """Gives a function that sweeps two points, from each regime's pair of options for the grid at them."""

    def sweep_options(**options):
        return invented(
            lambda at, case, _: at[LINK] * GAINS[case],
            lambda at, case: {"reinforcement": options[case][at[LINK] - 1]},
            regimes=list(options),
            grid={LINK: [1, 2]},
        )

    return sweep_options


def winner_by_class(result):
    rows = result.winners.query("figure == 'welfare_gain'")
    return dict(zip(rows["reinforcement"], rows["winner"], strict=True))


def test_a_sweep_that_varies_the_option_for_all_regimes_ranks_them_together():
    options = ["none", "on_request", "cost_benefit"]
    result = sweep(QUICK | {"regimes": ["firm", "tnuos"], "grid": {OPTION: options}}, report=False)
    assert result.results["reinforcement"].tolist() == [option for option in options for _ in range(2)]
    assert set(result.regret["reinforcement"]) == {"none or on_request or cost_benefit"}
    assert set(result.regret["case"]) == {"firm", "tnuos"}
    assert "at each point all regimes have the same" in " ".join(result.findings)
    assert "mix" not in str(result)


def test_one_option_for_all_is_named_and_has_no_caveat(with_options):
    result = with_options(**dict.fromkeys(GAINS, ("cost_benefit",) * 2))
    assert winner_by_class(result) == {"cost_benefit": "tnuos"}
    assert result.findings[0] == "With a network planner, tnuos gives the most welfare at every point."
    assert "wires" not in str(result)


def test_three_options_make_three_classes(with_options):
    fixed = ("none",) * 2
    result = with_options(tnuos=("on_request",) * 2, lifo=("cost_benefit",) * 2, firm=fixed, pro_rata=fixed)
    assert winner_by_class(result) == {"none": "firm"}
    assert "Under lifo, welfare differs by +10.0 to +20.0 million GBP a year from the best of firm and pro_rata." in (
        result.findings
    )


def test_regimes_that_build_links_in_different_ways_get_a_map_each(with_options):
    planned, asked = ("cost_benefit",) * 2, ("on_request",) * 2
    result = with_options(pro_rata=planned, lifo=planned, firm=asked, tnuos=asked)
    assert winner_by_class(result) == {"on_request": "tnuos", "cost_benefit": "lifo"}
    charts = images(result._view)
    assert charts["map_welfare_gain.png"].title.startswith("With links built on request, tnuos")
    assert charts["map_welfare_gain_cost_benefit.png"].title.startswith("With a network planner, lifo")
    assert {name.removesuffix(".png") for name in charts} <= set(IMAGE_NAMES)


def test_the_same_options_at_different_points_are_not_one_class(with_options):
    early, late = ("cost_benefit", "none"), ("none", "cost_benefit")
    result = with_options(pro_rata=early, lifo=early, firm=late, tnuos=late)
    assert winner_by_class(result) == {
        "none or cost_benefit (pro_rata, lifo)": "lifo",
        "none or cost_benefit (firm, tnuos)": "tnuos",
    }
    assert result.findings[0] == "Among pro_rata and lifo, lifo gives the most welfare at every point."
    assert "options for the grid differ at some points" in " ".join(result.findings)


def test_a_run_with_no_result_does_not_split_a_class(with_options):
    result = with_options(lifo=(None, "cost_benefit"), firm=("cost_benefit",) * 2)
    assert winner_by_class(result) == {"cost_benefit": "lifo"}


def test_a_point_where_no_link_can_expand_does_not_rename_a_class(invented):
    steps = "links.border.expansion"
    result = invented(
        lambda _, case, __: GAINS[case],
        lambda at, _: {"reinforcement": "on_request" if at[steps] else "none"},
        grid={steps: [[], [{"cost_per_mw_year": 9e6}]]},
    )
    assert winner_by_class(result) == {"on_request": "lifo"}


def test_findings_lead_with_each_regime_against_the_status_quo(invented):
    """lifo's gain over firm is -2, 0.5, 2 and 3, and one project can move it by 1."""
    result = invented(
        lambda at, case, _: {"firm": 3, "lifo": at[LINK], "pro_rata": 3, "tnuos": 9}[case],
        lambda _, case: {"welfare_gain_down": 1e7, "reinforcement": "on_request" if case == "tnuos" else "none"},
        regimes=list(GAINS),
        set={"baseline": "firm"},
        grid={LINK: [1, 3.5, 5, 6]},
    )
    assert result.findings[0] == (
        "On welfare, against the status quo (firm): pro_rata is not clearly better or worse at any point; "
        "lifo does better at 2 of 4 points and worse at 1; tnuos does better at 4 of 4 points."
    )
    assert result.findings[1].endswith("tnuos does worse at 4 of 4 points.")  # A higher price is worse.
    assert "not always that of tnuos, so a change from it mixes the rule with the wires" in result.findings[2]


@pytest.mark.parametrize("baselines", [["tnuos"], ["lifo", "firm"]])
def test_a_status_quo_that_is_not_run_or_that_varies_gets_a_warning(invented, baselines):
    result = invented(lambda _, case, __: GAINS[case], grid={"baseline": baselines})
    assert "status quo" not in " ".join(result.findings)
    assert "No regime is set against the status quo" in " ".join(result.warnings)
