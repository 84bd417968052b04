"""The scenarios that the live page's sliders make, and that it saves."""

import pytest

from abm import load_scenario
from abm.scenario.files.writing import to_yaml
from abm.scenario.load import portable_keys
from experiments.explorer.sliders import link_sliders, other_sliders


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("queensland", {"synthetic.years": 1}),
        ("ireland", {"support": {"scheme": "auction", "target_mw": 400}}),
        ("gb_2035", {"synthetic.years": 2}),
    ],
)
def test_each_slider_makes_a_valid_scenario_and_a_link_gets_the_size_shown(name, overrides):
    scenario = load_scenario(name, overrides)
    links, others = link_sliders(scenario), other_sliders(scenario)
    moves = {key: to for one in (*links, *others) for key, to in one.overrides(one.low + 7 * one.step).items()}
    moved = load_scenario(name, overrides | moves)
    for slider, link in zip(links, moved.spec.links, strict=True):
        assert moved.hourly["links", link, "capacity_mw"].mean() == pytest.approx(7 * slider.step)
    assert moved.sites[0].fixed_cost_per_mw_year == pytest.approx(0.57 * scenario.sites[0].fixed_cost_per_mw_year)
    assert moved.sites[0].cost_rise_per_gw == pytest.approx(0.57 * scenario.sites[0].cost_rise_per_gw)
    assert moved.spec.market.snsp_limit == 0.47
    assert {group.lead_years for group in moved.spec.developers.by_group.values()} == {others[-1].low + 7}
    assert (moved.spec.support.strike_per_mwh or moved.spec.support.max_strike_per_mwh) == 7 * others[-3].step


def test_a_saved_scenario_still_inherits_and_derives_what_the_first_did(tmp_path):
    groups = {"a": {"count": 4}, "b": {"count": 4, "lead_years": 1}}
    peaker = {"zone": "south", "variable_cost_per_mwh": 100, "fixed_cost_per_mw_year": 80_000}
    first = load_scenario(
        "textbook", {"developers.groups": groups, "market.reliability_hours": 8, "plants.peaker": peaker}
    )
    (tmp_path / "saved.yaml").write_text(to_yaml(portable_keys(first), []))
    changes = {"developers.lead_years": 4, "market.reliability_hours": 4}
    spec = load_scenario(tmp_path / "saved.yaml", changes).spec
    assert [group.lead_years for group in spec.developers.by_group.values()] == [4, 1]
    assert spec.market.value_of_lost_load == pytest.approx(100 + 80_000 / 4)
    overruled = load_scenario(tmp_path / "saved.yaml", changes | {"developers.groups.a.lead_years": 2})
    assert "developers.lead_years has no effect, as every group has its own." in overruled.warnings


@pytest.mark.parametrize(("base", "words"), [("demand", "demand"), ("demand_and_exports", "demand plus exports")])
def test_the_stability_limit_names_its_base(base, words):
    slider = other_sliders(load_scenario("ireland", {"market.snsp_base": base}))[-2]
    assert slider.as_text(70) == f"70% of {words}"
