"""The adaptive plants follow the screening curve of EPRG 2036."""

import numpy as np
import pytest

from abm.market.settlement import settle_no_entry
from abm.rulebook import rulebook
from experiments import compare
from experiments.equilibria.last_mw import StaticTerms
from tests.helpers.worlds import build, newbery


@pytest.mark.parametrize(("synchronous_share", "surplus"), [(0.25, -44_207.67), (0.15, -26_744.48)])
def test_the_adaptive_fleet_follows_the_screening_curve_and_prices_wind_at_its_social_value(synchronous_share, surplus):
    spec = newbery(synchronous_share)
    scenario = build(spec)
    assert scenario.spec.market.value_of_lost_load == 4717.5
    assert StaticTerms.of(rulebook(scenario, "pro_rata")).profit(np.array([10_234.0])) == pytest.approx(
        surplus, abs=0.02
    )

    spec["sites"]["wind"]["existing_mw"] = 10_234
    accounts, demand = settle_no_entry(build(spec)), spec["zones"]["a"]["demand_mw"]
    residual = np.sort(
        demand - np.minimum(10_234 * spec["sites"]["wind"]["availability"], (1 - synchronous_share) * demand)
    )[::-1]
    assert accounts.adaptive_mw == pytest.approx([residual[1606], residual[8] - residual[1606], 0])
    assert accounts.lost_load_hours == 8
    assert accounts.capacity_payments == pytest.approx(0, abs=1), "scarcity prices alone cover the fixed costs"


def test_wind_displaces_baseload_more_than_total_capacity_and_free_entry_is_efficient():
    spec = newbery(0.25) | {"developers": {"count": 100, "project_mw": 100}}
    result = compare(build(spec), ["pro_rata"])
    summary, plants = result.summary, result.plants.pivot(index="case", columns="plant", values="capacity_mw")
    assert summary.loc["average_cost", "new_mw"] == pytest.approx(summary.loc["planner", "new_mw"], abs=0.5)
    assert summary.loc["pro_rata", "new_mw"] == pytest.approx(summary.loc["planner", "new_mw"], abs=100)
    change = plants.loc["pro_rata"] - plants.loc["no_entry"]
    assert change["baseload"] < change.sum() < 0
    assert summary.loc["pro_rata", "other_gain"] == pytest.approx(0, abs=1)
    assert not any("Supply falls short" in warning for warning in result.warnings)
