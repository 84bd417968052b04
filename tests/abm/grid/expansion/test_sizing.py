"""The network planner's orders, against a linear program and against brute force."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans

from abm import EntryModel, InputError
from tests.helpers.benchmarks import seeds
from tests.helpers.expanding import link
from tests.helpers.oracles import least_cost
from tests.helpers.worlds import build, random_spec

STEPPED_WIND = np.arange(1, 11) / 10
"""With 100 MW of this wind, each further 10 MW of link is full for a tenth less of the year."""
FULL_YEAR = 50 * 8760
"""What a MW of link would save if it were always full."""


def after_one_year(spec, **network):
    """The model once its planner has built for the existing plant. No site has room for a new project."""
    sites = {name: site | {"max_mw": 0} for name, site in spec["sites"].items()}
    keys = {"years": 1, "sites": sites, "network": {"reinforcement": "cost_benefit", **network}}
    return EntryModel(build(spec | keys)).run()


def wind_behind(*links, wind_mw=None):
    """The keys of a grid with these links, a fixed price at the hub h, and existing wind in these zones."""
    zones = {end: {} for one in links for end in one["between"]}
    wind = {"availability": STEPPED_WIND, "fixed_cost_per_mw_year": 1e5}
    return {
        "zones": zones | {"h": {"demand_mw": np.full(10, 1000), "outside_market": {"price": 50}}},
        "links": {f"l{index}": one for index, one in enumerate(links)},
        "sites": {
            f"in {zone}": wind | {"zone": zone, "existing_mw": mw} for zone, mw in (wind_mw or {"a": 100}).items()
        },
        "market": {"hub": "h"},
    }


@given(seeds, booleans())
@settings(max_examples=12)
def test_on_meshed_grids_the_orders_cost_the_system_what_the_linear_program_does(seed, one_cost):
    spec = random_spec(seed, hours=12, one_cost=one_cost)
    for site in spec["sites"].values():
        site |= {
            "existing_mw": site["existing_mw"] + 150,
            "variable_cost_per_mwh": min(site["variable_cost_per_mwh"], 5),
        }
    added_mw = after_one_year(spec).links["added_mw"]

    link_cost, widened = 0, {}
    for (name, one), mw in zip(spec["links"].items(), added_mw, strict=True):
        widened[name] = one | {"capacity_mw": one["capacity_mw"] + mw}
        for step in one.get("expansion", []):
            in_step_mw = min(mw, step.get("up_to_mw", np.inf))
            link_cost, mw = link_cost + in_step_mw * step["cost_per_mw_year"], mw - in_step_mw
        assert mw == pytest.approx(0, abs=1e-6)
    ours, _ = least_cost(spec | {"links": widened})
    best, best_link_cost = least_cost(spec, expand=True)
    assert ours.mean() * 8760 + link_cost == pytest.approx(best.mean() * 8760 + best_link_cost, abs=2000)


@pytest.mark.parametrize(
    ("links", "expected_mw"),
    [
        pytest.param([link("ah", 0.25 * FULL_YEAR)], [80], id="one link"),
        pytest.param([link("ab", 0.25 * FULL_YEAR), link("bh", 0.2 * FULL_YEAR)], [60, 60], id="in series"),
        pytest.param([link("ab", 0.6 * FULL_YEAR), link("bh", 0.6 * FULL_YEAR)], [0, 0], id="too dear together"),
        pytest.param([link("ab", 1000), link("bh", mw=35)], [35, 0], id="before a fixed link"),
        pytest.param([link("ah", 1000, up_to=25)], [25], id="steps run out"),
        pytest.param([link("ah", 1000, 0.55 * FULL_YEAR, up_to=25)], [50], id="a dearer step"),
        pytest.param([link("ah", 0.25 * FULL_YEAR, mw=10), link("ha", 1000, up_to=25)], [45, 25], id="side by side"),
        pytest.param([link("ah", 0)], [100], id="free"),
    ],
)
def test_each_link_grows_until_it_is_full_for_just_long_enough_to_pay(links, expected_mw):
    assert after_one_year(wind_behind(*links)).links["added_mw"].tolist() == pytest.approx(expected_mw, abs=0.02)


@pytest.mark.parametrize("step_mw", [20, 50, 70, 90, 120, 160, 250])
def test_with_a_least_step_the_orders_are_the_best_that_brute_force_finds(step_mw):
    """The wind at a crosses both links, and that at b only the second."""
    costs = np.array([0.17, 0.26]) * FULL_YEAR
    spec = wind_behind(link("ab", costs[0], mw=20), link("bh", costs[1], mw=40), wind_mw={"a": 100, "b": 100})

    def net_saving(added_mw):
        reaching_b_mw = np.minimum(100 * STEPPED_WIND, 20 + added_mw[0]) + 100 * STEPPED_WIND
        return FULL_YEAR * np.minimum(reaching_b_mw, 40 + added_mw[1]).mean() - costs @ added_mw

    best = max(map(net_saving, product([0, *range(step_mw, 260, 10)], repeat=2)))
    added_mw = after_one_year(spec, least_step_mw=step_mw).links["added_mw"].to_numpy()
    assert np.all((added_mw == 0) | (added_mw >= step_mw))
    assert net_saving(added_mw) == pytest.approx(best, abs=2000)


def test_a_link_with_less_than_a_step_left_takes_what_is_left():
    model = after_one_year(wind_behind(link("ah", 1000, up_to=25)), least_step_mw=60)
    assert model.links["added_mw"].tolist() == [25]


def test_a_link_that_would_grow_without_end_is_named():
    spec = wind_behind(link("ah", 1000))
    spec["zones"]["a"] = {"outside_market": {"price": 20}}
    spec["market"]["pricing"] = "zonal"
    with pytest.raises(InputError, match=r"links\.l0"):
        after_one_year(spec)
