"""Auctions of contracts for difference, against closed forms."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import integers
from scipy.optimize import brentq, minimize_scalar

from abm import EntryModel
from experiments import compare
from experiments.equilibria.cases import BENCHMARKS
from tests.helpers.oracles import output_below, output_when_under, textbook_entry
from tests.helpers.textbook_case import (
    BY_CAPITAL,
    PAID_OUTPUT,
    auction,
    run_textbook,
    share_of_first,
    short_textbook,
    yearly_cost,
)
from tests.helpers.worlds import build, random_spec


def strike(regime, mw):
    """The strike at which the last of this many MW breaks even."""
    return (152_240 + 10 * mw) / 8760 / PAID_OUTPUT[regime](1000 / mw)


def test_one_round_for_2000_mw_clears_at_the_known_strikes(tmp_path):
    result = compare(short_textbook(support=auction(target_mw=2000, rounds=1), years=2))
    summary = result.summary
    for regime, known in {"firm": 49.16, "pro_rata": 62.09, "lifo": 131.08}.items():
        assert strike(regime, 2000) == pytest.approx(known, abs=0.005)
        assert summary.loc[regime, "strike_price"] == pytest.approx(known, rel=0.005)
        assert summary.loc[summary.loc[regime, "benchmark"], "strike_price"] == pytest.approx(known, abs=0.01)
    with_link = minimize_scalar(lambda x: (172_190 + 22_540 * x) / 8760 / output_below(x), bounds=(0.5, 1))
    assert summary.loc["tnuos", "strike_price"] == pytest.approx(with_link.fun, abs=0.005)
    assert summary["new_mw"].drop("no_entry").tolist() == pytest.approx([2000] * 9, abs=0.05)
    assert set(summary["stopped_by"].dropna()) == {"target"}

    projects = result.projects.query("case == 'pro_rata'")
    assert projects["bid_per_mwh"].iloc[0] == pytest.approx(152_290 / 8760 / output_below(0.5), abs=0.005)
    assert projects["strike_per_mwh"].tolist() == pytest.approx([projects["bid_per_mwh"].max()] * 200)
    assert projects["realised_profit_per_year"].min() == pytest.approx(0, abs=1)
    assert summary.loc["pro_rata", "support"] == pytest.approx(
        (62.073 - 55) * 2000 * 8760 * output_below(0.5), rel=1e-3
    )
    assert result.findings[0].startswith("For 2,000 MW of new capacity, the strike in GBP/MWh is 49.14 under firm")
    assert (result.save(tmp_path / "out", report=False) / "strike_price.png").exists()


def test_each_round_has_its_own_price_and_later_rounds_hurt_earlier_winners():
    model = EntryModel(short_textbook(support=auction(target_mw=2400, rounds=2), years=3)).run()
    by_round = model.projects.groupby("year")
    assert by_round["capacity_mw"].sum().tolist() == [1200, 1200]
    strikes = [strike("pro_rata", 1200), strike("pro_rata", 2400)]
    assert by_round["strike_per_mwh"].max().tolist() == pytest.approx(strikes, rel=0.001)
    assert model.years["strike_price"].iloc[-1] == pytest.approx(np.mean(strikes), rel=0.001)
    assert model.years["stopped_by"].tolist() == ["years", "target", "target"]
    assert by_round["realised_profit_per_year"].max()[1] < 0


def test_a_target_for_energy_counts_what_the_whole_fleet_adds():
    scenario = short_textbook(support=auction(target_twh=3), sites__north_wind__existing_mw=500)
    summary = compare(scenario, ["pro_rata", "lifo"]).summary
    mw = brentq(lambda mw: mw * 8760 * output_below(1000 / mw) - 500 * 3504 - 3e6, 500, 5000) - 500
    cases = ["pro_rata", "lifo", "average_cost", "marginal_cost", "levelised_cost", "planner"]
    assert summary.loc[cases, "new_mw"].tolist() == pytest.approx([mw] * 6, abs=0.3)
    known = (152_240 + 10 * mw) / 8760 / output_when_under(1000 / (mw + 500))
    assert summary.loc[["lifo", "marginal_cost"], "strike_price"].tolist() == pytest.approx([known] * 2, rel=0.005)
    # Only the new projects have the contract.
    new_mwh = mw * 8760 * output_below(1000 / (mw + 500))
    paid = (summary.loc["pro_rata", "strike_price"] - 55) * new_mwh
    assert summary.loc["pro_rata", "support"] == pytest.approx(paid, rel=1e-3)


def test_a_winner_that_later_awards_make_too_dear_gives_way():
    """The peaky site bids least at first. Once the whole award is built, two thirds of its output would be lost."""
    sites = {
        "peaky": {"zone": "n", "availability": np.array([1.0, 0.0]), "fixed_cost_per_mw_year": 43_800},
        "steady": {"zone": "n", "availability": np.array([1.0, 1.0]), "fixed_cost_per_mw_year": 96_360},
    }
    spec = {
        "years": 1,
        "zones": {"n": {"outside_market": {"price": 50, "export_mw": np.array([100, 1000])}}},
        "sites": sites,
        "support": auction(target_mw=300),
        "developers": {"count": 30, "project_mw": 10},
    }
    summary = compare(build(spec), ["pro_rata"]).summary
    assert summary.loc[["pro_rata", "average_cost"], "strike_price"].tolist() == pytest.approx([16.5] * 2, abs=1e-3)


@given(integers(0, 2**32))
@settings(max_examples=8)
def test_with_firm_access_a_round_clears_at_the_merit_order_of_levelised_costs(seed):
    spec = random_spec(seed, pricing="national") | {"years": 1, "support": auction(target_mw=250)}
    for zone in spec["zones"].values():
        zone.pop("outside_market", None)
    for site in spec["sites"].values():
        site.pop("max_mw", None)
    sites = spec["sites"].values()

    def supply_mw(price):
        worth = [(price - one["variable_cost_per_mwh"]) * 8760 * one["availability"].mean() for one in sites]
        return sum(
            max(it - one["fixed_cost_per_mw_year"], 0) * 1000 / one["cost_rise_per_gw"]
            for it, one in zip(worth, sites, strict=True)
        )

    found = BENCHMARKS["levelised_cost"](build(spec)).accounts.strike_per_mwh
    assert supply_mw(found) == pytest.approx(250, abs=0.1)
    by_agents = EntryModel(build(spec), "firm").run().years["strike_price"].iloc[0]
    assert supply_mw(by_agents) == pytest.approx(250, abs=12.6 * len(sites))


@pytest.mark.parametrize(
    ("overrides", "stopped_by", "why"),
    [
        ({"support": auction(target_mw=2000, max_strike_per_mwh=55)}, "profit", "a strike above 55.00 GBP/MWh"),
        ({"support": auction(target_twh=4), "sites.north_wind.max_mw": 500}, "site_limit", "max_mw"),
        ({"support": auction(target_twh=4), "access.cap_mw": {"north": 500}}, "cap", "cap_mw"),
        ({"support": auction(target_twh=9), "developers.projects_per_year": 2}, "years", "out of reach at any pace"),
    ],
)
def test_a_target_that_is_not_met_is_named_with_its_cause(overrides, stopped_by, why):
    result = compare(short_textbook(**overrides), ["pro_rata"])
    assert result.summary.loc["pro_rata", "stopped_by"] == stopped_by
    assert "NOT MET under pro_rata" in result.findings[0]
    assert why in result.findings[0]
    assert not any("welfare" in sentence for sentence in result.findings)
    assert result.summary.loc["average_cost", "status"] == "target_unmet"
    assert np.isnan(result.summary.loc["average_cost", "strike_price"])
    if stopped_by == "profit":
        assert result.summary.loc["pro_rata", "new_mw"] == pytest.approx(textbook_entry(output_below), abs=10)


def test_with_several_rounds_the_report_gives_the_last_price_and_the_losses_of_early_winners():
    result = compare(short_textbook(support=auction(target_mw=2000, rounds=2), years=2), ["pro_rata", "lifo"])
    assert "the mean strike" in result.findings[0]
    assert result.findings[0].endswith("The last round clears at 62.07 and 130.68.")
    assert [one.split(",")[0] for one in result.warnings if "some winners lose" in one] == ["Under pro_rata"]


def test_a_large_last_project_is_cut_down_to_a_target_for_energy():
    years = EntryModel(short_textbook(support=auction(target_twh=4), developers__project_mw=1000)).run().years
    assert years["delivered_twh"].item() == pytest.approx(4, abs=1e-4)


def test_a_target_for_energy_that_later_years_undo_gets_a_warning():
    changes = {"zones.north.demand_mw": 500, "paths.demand.north": {2: 0.2}, "years": 2}
    result = compare(short_textbook(support=auction(target_twh=7), **changes), ["pro_rata"])
    assert any("add 6.06 TWh, not 7" in warning for warning in result.warnings)


def test_under_lifo_the_benchmark_pays_the_strike_on_what_new_projects_deliver_behind_existing_plant():
    summary = compare(
        short_textbook(support=auction(target_mw=1000), sites__north_wind__existing_mw=1000), ["lifo"]
    ).summary
    new_mwh = 8760 * (2000 * output_below(0.5) - 1000 * 0.4)
    for case in ("lifo", "marginal_cost"):
        assert summary.loc[case, "support"] == pytest.approx(
            (summary.loc[case, "strike_price"] - 55) * new_mwh, rel=1e-4
        )


def test_in_an_auction_risk_and_the_cost_of_capital_raise_the_strike():
    def strike(regime, **developers):
        scenario = BY_CAPITAL | {"support": {"scheme": "auction", "target_mw": 1500}}
        return (
            run_textbook(regime, years=3, lead_years=2, projects_per_year=10, scenario=scenario, **developers)
            .years["strike_price"]
            .iloc[-1]
        )

    cost = yearly_cost(0.07) + 14_950
    assert strike("firm", cost_of_capital=0.07, entry_risk=0.2) == pytest.approx(cost / 3504, rel=1e-4)
    assert strike("pro_rata", cost_of_capital=0.07, entry_risk=0.2) == pytest.approx(
        cost / 8760 / output_below(1000 / 1800), rel=0.003
    )


def test_every_bidder_foresees_the_links_that_its_round_orders():
    keys = {"support": {"scheme": "auction", "target_mw": 2000}, "access.compensated_causes": ["system"]}
    last = EntryModel(short_textbook(links__border__lead_years=3, **keys), "tnuos").run().projects.iloc[-1]
    tec, waiting = last["export_limit_mw"] / 10, share_of_first(3)
    paid_mwh = 8760 * (waiting * output_below(0.5) + (1 - waiting) * output_below(tec))
    assert last["strike_per_mwh"] == pytest.approx((172_190 + 22_540 * tec) / paid_mwh, rel=1e-3)


def test_the_strike_price_is_the_auctions_alone_and_is_empty_if_it_buys_nothing():
    own = {f"to_{mw}": {"base": "firm", "support": {"scheme": "auction", "target_mw": mw}} for mw in (500, 2000)}
    reform, cfd = {"year": 2, "before": "lifo"}, {"scheme": "cfd", "strike_per_mwh": 55}
    result = compare(short_textbook(regimes=own, reform=reform, support=cfd, years=2), list(own))
    assert result.summary.loc[list(own), "strike_price"].tolist() == pytest.approx(
        [float("nan"), 49.14], abs=0.01, nan_ok=True
    )
    assert "the auction buys nothing" in " ".join(result.findings)
    assert "nan" not in str(result).split()
