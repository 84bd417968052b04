"""The built-in profiles generate plausible weather, which the seed sets."""

import numpy as np
import pytest

from abm import load_scenario

WIND = ("sites", "wind", "availability")


def test_the_seed_sets_the_weather_and_years_set_its_length():
    first = load_scenario("ireland").hourly[WIND]
    assert np.array_equal(first, load_scenario("ireland").hourly[WIND])
    assert np.corrcoef(first, load_scenario("ireland", {"synthetic.seed": 1}).hourly[WIND])[0, 1] < 0.5
    assert load_scenario("ireland", {"synthetic.years": 4}).hours == 4 * 8760


@pytest.mark.parametrize("name", ["gb", "queensland"])
def test_there_is_no_sun_at_night(name):
    solar = load_scenario(name).hourly["sites", "solar", "availability"].reshape(-1, 24)
    assert solar[:, [22, 23, 0, 1, 2]].max() == 0
    assert solar[:, 12].mean() > 0.3
