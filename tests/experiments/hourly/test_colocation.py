"""A battery behind a project's export limit, against the closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis.strategies import floats, integers

from experiments import hourly, theory
from tests.helpers.formulas import (
    FIXED_COST,
    close,
    few_examples,
    linear_scenario,
    slopes,
)


@few_examples
@given(slopes, integers(0, 50), floats(0.5, 1))
def test_both_gains_of_a_battery(slope, seed, efficiency):
    hours = np.random.default_rng(seed).permutation(8760)
    wind = {
        "zone": "north",
        "availability": linear_scenario(slope).sites[0].availability[hours],
        "fixed_cost_per_mw_year": FIXED_COST,
    }
    scenario, cut = linear_scenario(slope, sites={"wind": wind}), 1e-3
    found = hourly.battery(
        scenario, "wind", charge_per_mw_year=9e4, power_share=0.05, hours=2, efficiency=efficiency, cut_share=cut
    )
    best = theory.best_tec(9e4 / (55 * 8760 * 0.3), 0.3, slope)
    first = theory.free_energy_gain_per_year(55, efficiency, found.stored_share, 8760 * best.curtailment)
    second = theory.smaller_tec_gain_per_year(9e4, cut, efficiency, max(found.marginal_stored_share, 0))
    assert found.free_energy_gain == close(first, 3e-3)
    assert found.smaller_tec_gain == pytest.approx(second, abs=0.01 * 9e4 * cut)
    assert found.spell_hours.sum() == pytest.approx(8760 * best.curtailed_time_share, abs=1.5)
