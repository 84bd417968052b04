"""Project finance as the source of a site's fixed cost."""

import pytest

from abm import EntryModel, InputError, load_scenario
from experiments import hourly
from tests.helpers.worlds import textbook

FINANCED = {
    "sites.wind.fixed_cost_per_mw_year": None,
    "sites.wind.capital_cost_per_mw": 2.8e6,
    "sites.wind.fixed_om_per_mw_year": 29_940,
    "sites.wind.life_years": 30,
    "sites.wind.loss_factor": 0.98,
    "sites.wind.project_finance": {"inflation": 0.0275, "tax_rate": 0.3},
    "synthetic.years": 1,
}


def test_a_financed_site_costs_its_entry_price_and_developers_stop_there():
    found = hourly.site_figures(load_scenario("queensland", FINANCED))
    assert found["levelised_cost_per_mwh"]["wind"] == pytest.approx(69.36, abs=0.005)
    keys = {key.replace("wind", "north_wind"): value for key, value in FINANCED.items() if key.startswith("sites")}
    scenario = textbook(**keys, zones__south__outside_market__price=65)
    entry_mw = (65 * 0.4 - 69.36414 * 0.35) * 8760 * 0.98 / 10
    assert EntryModel(scenario, "firm").run().years["new_mw"].item() == pytest.approx(entry_mw, abs=10)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sites.wind.project_finance.inflation": None}, "project_finance.inflation is missing"),
        ({"sites.wind.project_finance.tax_rate": 30}, "75% is 0.75"),
        ({"sites.wind.project_finance.gearing": 0.5}, 'Did you mean "max_gearing"'),
        ({"sites.wind.life_years": 20}, "project_finance.*debt_years within life_years"),
        ({"sites.wind.project_finance.cover_ratio": 0.5}, "cover_ratio to be 1 or more"),
        ({"sites.wind.project_finance.debt_years": 5}, "under debt_years"),
        ({"sites.solar.project_finance": {"inflation": 0, "tax_rate": 0}}, "beside fixed_cost_per_mw_year"),
        ({"developers.cost_of_capital": 0.07}, "no project_finance"),
    ],
)
def test_bad_project_finance_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        load_scenario("queensland", FINANCED | changes)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"sites.wind.capital_cost_per_mw": 2800}, "not per kW"),
        ({"sites.wind.project_finance.equity_return": 0.04}, "rate is nominal"),
    ],
)
def test_doubtful_finance_is_pointed_out(changes, warning):
    assert any(warning in one for one in load_scenario("queensland", FINANCED | changes).warnings)
