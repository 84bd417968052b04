"""The summary's columns for ranking: the effect of one project more or less, and the option to expand links."""

import pandas as pd
import pytest

from abm import EntryModel
from experiments.comparison.gathering import row_of_model
from regimes import ConnectionTerms, MarginalTnuos
from tests.helpers.comparisons import ONE_PROJECT_COLUMNS, textbook
from tests.helpers.oracles import output_below
from tests.helpers.worlds import build

DULL_SITE = {"zone": "south", "availability": 0.2, "fixed_cost_per_mw_year": 9e5, "cost_rise_per_gw": 1e3}


def last_row(scenario, regime):
    return pd.Series(row_of_model(EntryModel(scenario, regime).run()))


def steady(**keys):
    """Two sites of steady output, at a market with one price. A first MW at `a` earns 38,000 a year over its cost."""
    site = {"zone": "hub", "availability": 1, "cost_rise_per_gw": 1e5}
    sites = {"a": site | {"fixed_cost_per_mw_year": 400_000}, "b": site | {"fixed_cost_per_mw_year": 404_000}}
    zones = {"hub": {"demand_mw": 5000, "outside_market": {"price": 50}}}
    return build({"years": 2, "zones": zones, "sites": sites, "market": {"hub": "hub"}, **keys})


@pytest.mark.parametrize(("regime", "built_mw"), [("pro_rata", 1500), ("lifo", 1050), ("firm", 4050)])
def test_the_effect_of_one_project_equals_the_closed_form(regime, built_mw):
    """A site that is far from paying is not marginal, so it changes nothing."""

    def gain(mw):
        return mw * (55 * 8760 * output_below(min(1000 / mw, 1)) - 152_240 - 5 * mw)

    row = last_row(textbook(**{"sites.dull": DULL_SITE}), regime)
    changes = [0, *(gain(built_mw + mw) - gain(built_mw) for mw in (-150, 150))]
    assert row["new_mw"] == built_mw
    assert [-row["welfare_gain_down"], row["welfare_gain_up"]] == pytest.approx([min(changes), max(changes)], abs=5e3)


@pytest.mark.parametrize(("regime", "projects"), [("lifo", 7), ("tnuos", 9)])
def test_the_effect_of_one_project_fewer_is_that_of_a_run_that_stops_a_project_short(regime, projects):
    """Under tnuos the project takes its part of the link with it."""
    keys = {"years": 1, "support": {"scheme": "cfd", "strike_per_mwh": 56}}
    short, whole = (last_row(textbook(**keys, **{"developers.count": projects - less}), regime) for less in (1, 0))
    assert (whole["grid_added_mw"] > short["grid_added_mw"]) == (regime == "tnuos")
    assert whole["welfare_gain_down"] == pytest.approx(whole["welfare_gain"] - short["welfare_gain"], rel=1e-3)
    change = short["consumer_price"] - whole["consumer_price"]
    assert whole[f"consumer_price_{'up' if change > 0 else 'down'}"] == pytest.approx(abs(change), rel=1e-3)


def test_a_site_that_its_limit_holds_back_has_no_marginal_project_and_an_empty_one_may_have():
    assert last_row(textbook(**{"sites.north_wind.max_mw": 450}), "lifo")[ONE_PROJECT_COLUMNS].tolist() == [0] * 4
    row = last_row(steady(developers={"count": 1, "project_mw": 1000}), "lifo")
    assert (row["new_mw"], row["welfare_gain_down"]) == (0, pytest.approx(1000 * (404_000 + 50_000 - 438_000)))


@pytest.mark.parametrize(
    "total", [{"support": {"scheme": "auction", "target_mw": 300}}, {"access": {"cap_mw": {"hub": 300}}}]
)
def test_where_the_total_is_fixed_a_project_can_only_move_between_sites(total):
    """With 200 MW at a and 100 at b, b's project costs 409,000 a MW, and a third at a would cost 425,000."""
    row = last_row(steady(developers={"count": 5, "project_mw": 100}, **total), "pro_rata")
    assert row[ONE_PROJECT_COLUMNS[:2]].tolist() == pytest.approx([100 * 16_000, 0], abs=1)


class ExpandsInTheNorth:
    def terms(self, request):
        return MarginalTnuos().terms(request) if request.site == "north_wind" else ConnectionTerms()


class ExpandsLater:
    def terms(self, request):
        return MarginalTnuos().terms(request) if request.queue_position > 2 else ConnectionTerms()


@pytest.mark.parametrize(
    ("regime", "overrides", "option"),
    [
        ("tnuos", {"links.border.expansion.0.cost_per_mw_year": 9e6}, "on_request"),
        ("tnuos", {"links.border.expansion": []}, "none"),
        ("own", {"regimes.own": {"base": "tnuos"}}, "on_request"),
        ("firm", {"reform": {"year": 2, "before": "tnuos"}}, "none"),
        (
            ExpandsInTheNorth(),
            {"sites": {"dull": DULL_SITE, "north_wind": DULL_SITE | {"zone": "north"}}},
            "on_request",
        ),
        (ExpandsLater(), {}, "on_request"),
    ],
)
def test_the_option_to_expand_links_decides_the_class_whether_or_not_it_is_used(regime, overrides, option):
    assert last_row(textbook(500, **overrides), regime)["reinforcement"] == option
