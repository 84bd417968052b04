"""PyPSA solves what we export to our own dispatch cost."""

from pathlib import Path

import pandas as pd
import pypsa
import pytest

from abm import load_scenario
from experiments import compare, export_pypsa
from tests.helpers.oracles import output_below
from tests.helpers.pypsa_networks import (
    IGNORE_PYPSA_WARNINGS,
    as_islands,
    run,
    solved,
)
from tests.helpers.textbook_case import SHORT_RECORD_HOURS, planned_textbook
from tests.helpers.worlds import build, random_spec, with_features, write

pytestmark = IGNORE_PYPSA_WARNINGS


def test_pypsa_dispatches_exported_outcomes_at_our_cost():
    """PyPSA takes seconds to set up any model, so the networks are solved as islands of one."""
    cases = [
        (1, [], "pro_rata"),
        (4, ["losses", "markets", "carbon"], "lifo"),
        (7, ["storage", "storage", "site_storage"], "tnuos"),
        (11, ["adaptive", "paths", "upgrades"], "marginal_cost"),
        (12, ["storage"], "planner_expanded"),
    ]
    ours, networks = {}, {}
    for seed, features, case in cases:
        spec = with_features(random_spec(seed, one_cost=False, rough=True), seed, features) | {"years": 3}
        result = export_pypsa(build(spec), case)
        ours[case], networks[case] = result.dispatch_cost, result.network
    together = as_islands(networks)
    assert sum(ours.values()) == solved(together)
    costs = (together.generators_t.p * together.get_switchable_as_dense("Generator", "marginal_cost")).sum()
    assert ours == pytest.approx(costs.groupby(lambda name: name.split("/")[0]).sum().to_dict(), rel=1e-6)


@pytest.mark.parametrize("case", ["firm", "levelised_cost"])
def test_an_export_has_the_link_that_the_network_planner_built(case):
    scenario = planned_textbook(**{"sites.north_wind.max_mw": 2000, "developers.project_mw": 500})
    result, link_per_mw = export_pypsa(scenario, case), 1 - 1.5 * 22_540 / (55 * 8760)
    assert result.network.links["p_nom"].tolist() == pytest.approx([2000 * link_per_mw], abs=2)
    bought_mw = 10_000 - 2000 * output_below(link_per_mw)
    assert result.dispatch_cost == pytest.approx(55 * SHORT_RECORD_HOURS * bought_mw, rel=1e-5)


def test_a_round_trip_from_saved_results_keeps_the_cost_in_both_formats(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = write(tmp_path, random_spec(5, hours=48) | {"years": 2})
    summary = compare(load_scenario(study), ["lifo"], seed=3).save("run", figures=False) / "summary.csv"
    assert "objective that PyPSA will find" in " ".join(
        run("export-pypsa", "run", "--case", "lifo", "--out", "a.nc").stdout.split()
    )
    assert run("export-pypsa", study, "--case", "lifo", "--seed", "3", "--out", "folder").exit_code == 0
    network = pypsa.Network("a.nc")
    cost, fixed = solved(network), pd.read_csv("run/projects.csv")["social_cost_per_year"].sum()
    assert (pd.read_csv(summary, index_col="case")["system_cost"]["lifo"] - fixed) * 48 / 8760 == cost
    for name in ("a.nc", "folder"):
        assert run("import-pypsa", name, "--out", f"from {name}").exit_code == 0
        assert export_pypsa(load_scenario(f"from {name}/study.yaml")).dispatch_cost == cost
    assert "--force" in run("export-pypsa", study, "--out", "folder").stderr
    Path("hours.csv").write_text(Path("hours.csv").read_text() + "\n")
    assert "has changed" in run("export-pypsa", "run").stderr
