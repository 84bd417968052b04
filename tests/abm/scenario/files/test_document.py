"""Overrides change only the key that they name, and YAML's aliases are safe."""

import numpy as np
import pytest

from abm import InputError, load_scenario
from tests.helpers.studies import SCENARIO


def test_a_setting_changes_one_use_of_an_alias_and_null_removes_a_key(load):
    text = SCENARIO.replace("  wind:", "  wind: &wind").replace(
        "market:", "  twin: *wind\n  third: {<<: *wind}\nmarket:"
    )
    sites = load("sites.twin.existing_mw=5", "sites.third=null", scenario=text).spec.sites
    assert {name: site.existing_mw for name, site in sites.items()} == {"wind": 0, "twin": 5}


def test_overrides_take_numpy_numbers():
    assert load_scenario("textbook", {"years": np.int64(3)}).spec.years == 3


def test_aliases_cannot_blow_up(load):
    bomb = "".join(f"k{n}: &k{n} [{', '.join([f'*k{n - 1}' if n else '1'] * 9)}]\n" for n in range(12))
    with pytest.raises(InputError, match="too large"):
        load(scenario=bomb)
