"""On the real data, the benchmarks match an independent solver, and the agents come close to them."""

import pandas as pd
import pytest

from abm import EntryModel, load_scenario
from experiments import compare
from tests.helpers.real_data import FILES, REGIMES

pytestmark = pytest.mark.reference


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
    keys = {"developers.expectations": "rational", "developers.project_mw": 20}
    scenario = load_scenario(reference / "scenarios" / "queensland.yaml", keys)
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
