"""The entry that developers assume beyond what is signed: the rest of the equilibrium, and later entry as a risk."""

import pytest

from abm import EntryModel
from tests.helpers.oracles import output_below, output_when_under, textbook_entry
from tests.helpers.textbook_case import (
    AVERAGE_MW,
    new_mw,
    run_textbook,
)
from tests.helpers.worlds import build


def test_a_rational_developer_expects_the_curtailment_that_its_project_ends_up_with():
    first = run_textbook(expectations="rational").projects.iloc[0]
    assert first["expected_curtailed_share"] == pytest.approx(1 - output_below(1000 / AVERAGE_MW) / 0.4, abs=0.001)


def test_a_rational_developer_foresees_the_prices_of_the_year_in_which_it_starts():
    falling = {"paths.outside_price": {4: 0.9}, "developers.projects_per_year": 20}
    rational, naive = (
        run_textbook(expectations=kind, lead_years=3, years=4, scenario=falling) for kind in ("rational", "pipeline")
    )
    assert new_mw(rational) == pytest.approx(textbook_entry(output_below, price=49.5), abs=10)
    assert new_mw(naive) == pytest.approx(AVERAGE_MW, abs=10)


@pytest.mark.parametrize(
    ("regime", "output"), [("pro_rata", lambda x: output_below(x / 1.25)), ("lifo", output_when_under)]
)
def test_later_entry_threatens_volume_under_pro_rata_only(regime, output):
    assert new_mw(run_textbook(regime, entry_risk=0.25)) == pytest.approx(textbook_entry(output), abs=10)


@pytest.mark.parametrize("regime", ["pro_rata", "lifo", "firm", "tnuos"])
@pytest.mark.parametrize(("support", "premium"), [({}, 10 * 8760 * 30), ({"scheme": "cfd", "strike_per_mwh": 60}, 0)])
def test_later_entry_threatens_the_price_under_every_regime_unless_on_a_contract(regime, support, premium):
    plants = {
        name: {"zone": "a", "capacity_mw": 100, "variable_cost_per_mwh": cost} for name, cost in (("x", 30), ("y", 60))
    }
    wind = {"zone": "a", "availability": 1, "existing_mw": 80, "fixed_cost_per_mw_year": 1000}
    spec = {
        "years": 1,
        "zones": {"a": {"demand_mw": 200}},
        "plants": plants,
        "sites": {"wind": wind},
        "support": support,
    }
    model = EntryModel(build(spec | {"developers": {"count": 1, "project_mw": 10, "entry_risk": 0.5}}), regime).run()
    assert model.projects["risk_premium_per_year"].item() == pytest.approx(premium)


def test_under_the_irish_rule_later_entrants_wait_behind_so_there_is_no_premium_for_volume():
    projects = run_textbook(
        "lifo", entry_risk=0.3, project_mw=50, years=2, scenario={"access.non_firm_years": 10}
    ).projects
    assert (projects["capacity_mw"].sum(), projects["risk_premium_per_year"].max()) == pytest.approx(
        (1100, 0), abs=1e-3
    )


def test_nobody_can_follow_the_project_that_fills_a_cap():
    model = run_textbook(entry_risk=0.3, project_mw=50, years=3, scenario={"access.cap_mw": {"north": 1600}})
    assert (new_mw(model), model.projects["risk_premium_per_year"].iloc[-1]) == (1600, 0)
