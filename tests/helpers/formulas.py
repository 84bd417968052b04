"""The papers' inputs, and the scenario on which their closed forms are exact, for tests of `theory` and `hourly`."""

import pytest
from hypothesis import settings
from hypothesis.strategies import floats, integers

from experiments import theory
from tests.helpers.worlds import build

THERMAL_COSTS = theory.ThermalCosts(
    baseload_per_mw_year=85_218, baseload_per_mwh=61, peaker_per_mw_year=37_012, peaker_per_mwh=91, reliability_hours=8
)
IRELAND = theory.LinearCurtailment(reference_mw=10_234, reference_hours=2581, slope=0.47, onset_mw=4534)
FINANCING = theory.Financing(inflation=0.025, tax_rate=0.3)
LEARNING = {"floor_share": 0.4, "growth": 0.07, "saturation_year": 32, "last_year": 35, "discount_rate": 0.03}
FIXED_COST = 150_000
"""Wind's fixed cost in `linear_scenario`, per MW and year."""

few_examples = settings(max_examples=12)
seeds = integers(0, 10**6)
slopes = floats(1.1, 3)
upper_leg_shares = floats(0.15, 0.95)
"""How much of the duration curve's upper leg is curtailed."""


def linear_scenario(slope, *, price=55.0, charge=20_000, variable=0, **keys):
    """Wind on the papers' duration curve, behind 1,000 MW of link, where it displaces gas that costs `price`.

    `charge` is the cost of more link, and `variable` is wind's variable cost. Other keys replace the scenario's own.
    """
    wind = {"zone": "north", "availability": {"duration_slope": slope}, "fixed_cost_per_mw_year": FIXED_COST}
    link = {"between": ["north", "south"], "capacity_mw": 1000, "expansion": [{"cost_per_mw_year": charge}]}
    spec = {
        "zones": {"north": {}, "south": {"demand_mw": 20_000}},
        "links": {"border": link},
        "plants": {"gas": {"zone": "south", "capacity_mw": 3e4, "variable_cost_per_mwh": price, "tco2_per_mwh": 0.4}},
        "sites": {"wind": wind | {"variable_cost_per_mwh": variable}},
        "market": {"hub": "south"},
    }
    return build(spec | keys)


def curtailed_fleet_mw(slope, leg_share):
    """The wind capacity in `linear_scenario` at which this share of the duration curve's upper leg is curtailed."""
    return 1000 / (1 - leg_share * slope / (1 + slope))


def close(value, within=1e-3):
    """Equals anything that differs from the value by no more than this share of it, or by a fifth of that share."""
    return pytest.approx(value, rel=within, abs=within / 5)
