"""A system applies its carbon price and losses, and is refused if it contradicts itself."""

import pytest

from abm import EntryModel, InputError, load_scenario
from abm.results.summary import GAINS
from experiments import compare
from tests.helpers.oracles import output_below, output_when_under, textbook_entry
from tests.helpers.worlds import build, textbook


def test_a_carbon_price_reorders_plants_and_its_receipts_and_the_climate_enter_the_accounts():
    plants = {
        "coal": {"zone": "a", "capacity_mw": 100, "variable_cost_per_mwh": 30, "tco2_per_mwh": 1},
        "gas": {"zone": "a", "capacity_mw": 90, "variable_cost_per_mwh": 50, "tco2_per_mwh": 0.4},
    }
    wind = {"zone": "a", "availability": 0.5, "fixed_cost_per_mw_year": 1000, "max_mw": 50}
    spec = {"years": 2, "zones": {"a": {"demand_mw": 100}}, "plants": plants, "sites": {"wind": wind}}
    spec |= {"market": {"carbon_price_per_t": {1: 0, 2: 50}}, "paths": {"fuel_cost": {"gas": {2: 1.1}}}}
    years = EntryModel(build(spec)).run().years
    assert (years["emissions_mt"] * 1e6 / 8760).tolist() == pytest.approx([75, 30])
    # In year 2 gas costs 75 and coal 80. Wind displaces 10 MW of coal and 15 of gas, and the price falls by 5.
    gains = dict(zip(GAINS, [1925 - 50_000 / 8760, 500, 25 * 75 - 50_000 / 8760, -450, -800, 800], strict=True))
    assert (years.iloc[1][list(GAINS)] / 8760).to_dict() == pytest.approx(gains)


def test_losses_cut_what_a_site_delivers_and_is_paid_for():
    summary = compare(
        textbook(sites__north_wind__loss_factor=0.95, sites__north_wind__variable_cost_per_mwh=1.9),
        ["lifo", "pro_rata"],
    ).summary
    for case, output in (("marginal_cost", output_when_under), ("average_cost", output_below)):
        mw = textbook_entry(output, price=0.95 * 55 - 1.9, link_mw=1000 / 0.95)
        assert summary.loc[case, "new_mw"] == pytest.approx(mw, abs=1)
        assert summary.loc[case, "line_loss_twh"] == pytest.approx(
            0.05 * mw * 8760 * output_below(1000 / 0.95 / mw) / 1e6, rel=1e-3
        )


IRISH_PLANT = {"zone": "island", "fixed_cost_per_mw_year": 37_012, "variable_cost_per_mwh": 91}


@pytest.mark.parametrize(
    ("name", "overrides", "message"),
    [
        ("ireland", {"plants.ocgt.fixed_cost_per_mw_year": 37_012}, "capacity_mw is given"),
        ("ireland", {"plants.ocgt.capacity_mw": None}, "capacity_mw is missing"),
        ("ireland", {"plants.ocgt": IRISH_PLANT | {"must_run": True}}, "runs only when needed"),
        ("ireland", {"plants.ocgt": IRISH_PLANT, "market.reliability_hours": 3}, "implies 12,428.3"),
        ("ireland", {"market.reliability_hours": 8}, "needs plants that can be sized"),
        ("ireland", {"storage.b": {"zone": "island", "power_mw": 1, "energy_mwh": 1, "efficiency": 85}}, "a share"),
        ("ireland", {"storage.b": {"zone": "isle", "power_mw": 1, "energy_mwh": 1, "efficiency": 1}}, "not a zone"),
        ("textbook", {"plants.x": IRISH_PLANT | {"zone": "north"}}, "must be at the hub"),
        ("textbook", {"plants.x": IRISH_PLANT | {"zone": "south", "variable_cost_per_mwh": 9}}, "without end"),
        ("textbook", {"zones.south.outside_markets.fr.price": 40, "market.pricing": "zonal"}, "there is no price"),
    ],
)
def test_a_system_that_contradicts_itself_is_refused(name, overrides, message):
    with pytest.raises(InputError, match=message):
        load_scenario(name, overrides)
