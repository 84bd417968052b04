"""Input that is allowed, but is probably not what was meant, gets a warning."""

import pytest

from abm import load_scenario
from abm.scenario.load import BUILT_IN


@pytest.mark.parametrize("name", BUILT_IN)
def test_built_in_scenarios_raise_no_doubts(name):
    assert load_scenario(name).warnings == ()


@pytest.mark.parametrize(
    ("setting", "warning"),
    [
        ("name=x", "not a whole number of years"),
        ("links=null", "No link joins NO to the hub"),
        ("support.strike_per_mwh=50", "strike_per_mwh has no effect"),
        ("plants.gas={zone: NO, capacity_mw: 9, variable_cost_per_mwh: 0.07}", "not per kW or kWh"),
        ("plants.gas={zone: NO, capacity_mw: 9, variable_cost_per_mwh: 70, tco2_per_mwh: 370}", "tonnes, not kg"),
        ("links.B.6.expansion=[{cost_per_mw_year: 30}]", "almost free"),
        ("synthetic.seed=3", "have no effect"),
        ("zones.NO.outside_market.price=9000", "capped at market.value_of_lost_load"),
    ],
)
def test_doubtful_input_is_pointed_out(load, setting, warning):
    assert any(warning in one for one in load(setting).warnings)
