"""The real data: benchmarks against an independent solver, and the synthetic series against the real ones."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from abm import EntryModel, load_scenario
from abm.grid.system import System
from abm.market.settlement import equal_fleet, settle
from abm.series.clock import Clock
from abm.series.synthetic.fit import fit_profile
from abm.series.synthetic.generator import PROFILES, Profile, generate
from abm.series.synthetic.misfit import LIMITS, misfit
from experiments import compare
from regimes import ConnectionTerms

pytestmark = pytest.mark.reference

FILES = {"gb": "gb_2012.csv", "ireland": "ireland_2018.csv", "queensland": "queensland_2017_2019.csv"}
# Larger projects than the scenarios' own, to be quick. No benchmark depends on their size.
PROJECT_MW = {"textbook": 100, "gb": 250, "ireland": 100, "queensland": 100}
REGIMES = ["pro_rata", "lifo", "firm", "tnuos"]


@pytest.fixture(scope="module")
def real(reference):
    @cache
    def compared(name):
        return compare(
            load_scenario(reference / "scenarios" / f"{name}.yaml", {"developers.project_mw": PROJECT_MW[name]})
        )

    return compared


@pytest.mark.parametrize("name", ["textbook", *FILES])
def test_benchmarks_match_the_independent_solver(name, real, reference):
    expected = pd.read_csv(reference / "scenarios" / "expected.csv").query("scenario == @name")
    result = real(name)
    capacity = result.capacity.set_index(["case", "site"])["new_mw"]
    assert len(expected) == 6
    for row in expected.itertuples():
        found = result.summary.loc[row.case]
        for site, mw in (pair.split("=") for pair in row.new_mw_by_site.split(";")):
            assert capacity[row.case, site] == pytest.approx(float(mw), rel=0.01, abs=20), (row.case, site)
        assert found["grid_added_mw"] == pytest.approx(row.grid_added_mw, rel=0.01, abs=20), row.case
        assert found["welfare_gain"] == pytest.approx(row.welfare_gain, rel=0.01, abs=5e5), row.case
        assert found["consumer_price"] == pytest.approx(row.consumer_price, abs=0.05, nan_ok=True), row.case
        assert found["curtailed_share"] == pytest.approx(row.curtailed_share, abs=5e-4), row.case


def test_in_gb_agents_reach_their_benchmarks_and_no_regime_wins_on_both_counts(real):
    summary = real("gb").summary
    for regime in REGIMES[:3]:
        assert summary.loc[regime, "new_mw"] == pytest.approx(summary["new_mw"][summary["benchmark"][regime]], rel=0.02)
    assert summary.loc["lifo", "welfare_gain"] > 3 * summary.loc["pro_rata", "welfare_gain"]
    assert any(sentence.startswith("pro_rata gives the lowest consumer price") for sentence in real("gb").findings)


def test_in_queensland_solar_overshoots_and_the_output_says_so(reference):
    result = compare(load_scenario(reference / "scenarios" / "queensland.yaml"), ["lifo"])
    assert result.capacity.query("case == 'lifo'")["new_mw"].tolist() == pytest.approx([660, 1770], abs=20)
    assert any("lifo (wind: " in sentence and "order matters" in sentence for sentence in result.findings)


@pytest.mark.parametrize(("regime", "benchmark"), [("pro_rata", "average_cost"), ("lifo", "marginal_cost")])
def test_in_queensland_rational_developers_reach_the_benchmark_at_each_site(regime, benchmark, real, reference):
    scenario = load_scenario(reference / "scenarios" / "queensland.yaml", {"developers.expectations": "rational"})
    theory = real("queensland").capacity.query("case == @benchmark")["new_mw"].tolist()
    assert EntryModel(scenario, regime).run().capacity["new_mw"].tolist() == pytest.approx(theory, rel=0.03)


def test_in_queensland_retirement_narrows_the_gap(reference):
    """Short lives and large projects, to be quick. docs/checks.md has the full-length run."""
    keys = {"developers": {"count": 8, "project_mw": 50, "life_years": 7}, "years": 28}
    model, solar_mw = EntryModel(load_scenario(reference / "scenarios" / "queensland.yaml", keys), "lifo"), {}
    while model.running:
        model.step()
        solar_mw[model.year] = model.capacity["new_mw"].iloc[1]
    assert solar_mw[7] - 1592 > 150
    assert 0 <= solar_mw[28] - 1592 < solar_mw[7] - 1592


@pytest.mark.parametrize("name", ["textbook", *FILES])
def test_a_built_in_scenario_differs_from_the_real_one_only_in_its_series(name, reference):
    def keys(node):
        if not isinstance(node, dict):
            return node
        return {key: keys(value) for key, value in node.items() if key not in ("file", "synthetic", "coordinates")}

    # The built-in `ireland` states the SNSP base that the other leaves to its default.
    stated = {"market.snsp_base": "demand"} if name == "ireland" else {}
    built_in, on_real_data = load_scenario(name), load_scenario(reference / "scenarios" / f"{name}.yaml", stated)
    assert keys(built_in.spec.model_dump()) == keys(on_real_data.spec.model_dump())


@pytest.mark.parametrize("name", FILES)
def test_regimes_rank_the_same_on_synthetic_series(name, real):
    scenario = load_scenario(name, {"developers.project_mw": PROJECT_MW[name]})
    synthetic = pd.DataFrame(
        {regime: EntryModel(scenario, regime).run().years.iloc[-1] for regime in REGIMES}
    ).T.infer_objects()
    for column in ("welfare_gain", "consumer_price"):
        ranks = [summary.loc[REGIMES, column].round(2).rank().tolist() for summary in (synthetic, real(name).summary)]
        assert ranks[0] == ranks[1], column


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", FILES)
def test_the_same_fleet_is_curtailed_within_two_points_of_the_real_share(name, seed, real):
    scenario, result = load_scenario(name, {"synthetic.seed": seed}), real(name)
    for case in ("no_entry", *REGIMES[:3]):
        new_mw = result.capacity.query("case == @case")["new_mw"].to_numpy()
        fleet = equal_fleet(scenario, new_mw, ConnectionTerms())
        accounts = settle(scenario, System.of(scenario), fleet, np.zeros(len(scenario.spec.links))).accounts
        share = 1 - accounts.delivered_mwh / accounts.potential_mwh if accounts.potential_mwh else 0
        assert share == pytest.approx(result.summary.loc[case, "curtailed_share"], abs=0.02), case


@pytest.mark.parametrize("name", FILES)
def test_the_shipped_profile_is_the_fit_and_its_series_look_like_the_real_ones(name, reference):
    shipped, real = Profile.from_json(PROFILES[name].read_bytes()), pd.read_csv(reference / "data" / FILES[name])
    clock = Clock(real.pop("time").str[:16].to_numpy("datetime64[m]").astype(np.int64))
    fitted = fit_profile({column: real[column].to_numpy() for column in shipped.columns}, clock)
    for field in ("quantiles", "level", "spread", "weekend", "persistence", "shocks", "correlation"):
        assert getattr(shipped, field) == pytest.approx(getattr(fitted, field), abs=0.011), field
    plain = Clock.of_plain_years(len(real) // 8760)
    gaps = misfit(real, clock, pd.DataFrame(generate(shipped, plain, 0)), plain).max()
    assert {kind: gap for kind, gap in gaps.items() if gap > LIMITS[kind]} == {}
