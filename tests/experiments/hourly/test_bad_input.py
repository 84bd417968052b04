"""The hourly functions refuse bad input, and say what is wrong with it."""

import pytest

from abm import InputError
from experiments import hourly
from tests.helpers.formulas import linear_scenario


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda scenario: hourly.Snapshot(scenario, {"wnd": 5}), 'Did you mean "wind"'),
        (lambda scenario: hourly.Snapshot(scenario, {"wind": -5}), "0 MW or more"),
        (lambda scenario: hourly.Snapshot(scenario, [5]), "map sites to MW"),
        (lambda scenario: hourly.Snapshot(scenario, year=2030), "count from 1"),
        (lambda scenario: hourly.site_figures("gb"), "Snapshot or a scenario"),
        (lambda scenario: hourly.calibrate(scenario, "wind"), "needs some curtailment"),
        (lambda scenario: hourly.flexibility(scenario, "nort", 1), 'Did you mean "north"'),
        (lambda scenario: hourly.zone_mix(scenario, "south", 0.01), "needs a site"),
        (lambda scenario: hourly.zone_mix(scenario, "north", 3), "40% is 0.4"),
        (lambda scenario: hourly.zone_mix(scenario, "north", 0.01, aim="profits"), 'Did you mean "profit"'),
        (lambda scenario: hourly.zone_mix(hourly.Snapshot(scenario, {"wind": 2000}), "north", 0.01), "already stands"),
        (lambda scenario: hourly.capacity_credit(scenario, "wind", 0.5), "too short"),
        (lambda scenario: hourly.growth(scenario, {}), "needs a site"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call(linear_scenario(1.5))
