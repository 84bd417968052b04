"""Limited water and fuel are scheduled where they save the most."""

import numpy as np
import pytest
from scipy.optimize import linprog

from experiments import export_pypsa
from experiments.pypsa_exchange.importing.converting.draft import Reservoir
from experiments.pypsa_exchange.importing.converting.reservoir_schedule import best_schedule
from tests.helpers.pypsa_networks import IGNORE_PYPSA_WARNINGS, imported, small_network

pytestmark = IGNORE_PYPSA_WARNINGS


@pytest.mark.parametrize("seed", range(12))
def test_a_reservoirs_schedule_saves_what_a_linear_program_does(seed):
    rng, hours = np.random.default_rng(seed), 15
    step_mw, saving = rng.uniform(0, 30, (hours, 3)), -np.sort(-rng.choice([-5.0, 10, 40, 90], (hours, 3)))
    inflow_mw, size_mwh = rng.uniform(0, rng.uniform(20, 120), hours), rng.choice([0, 25, 80, 5000])
    start_mwh = None if seed % 2 else size_mwh / 20
    reservoir = Reservoir(None, step_mw.sum(axis=1), inflow_mw, size_mwh, start_mwh)
    output_mw = best_schedule(reservoir, step_mw, saving, rng.uniform(0, 99, hours)).mw

    def most_saved(limit_mw):
        """The variables are each step's output and each hour's level. Whatever is left over is spilled."""
        before = np.roll(np.eye(hours), 1, axis=0) if start_mwh is None else np.eye(hours, k=-1)
        outputs = np.kron(np.eye(hours), np.ones(3))
        rows = np.block([[outputs, np.eye(hours) - before], [outputs, 0 * before]])
        water_mwh = inflow_mw + np.eye(hours)[0] * (start_mwh or 0)
        bounds = [(0, mw) for mw in step_mw.ravel()] + [(0, size_mwh)] * hours
        return -linprog(np.r_[-saving.ravel(), np.zeros(hours)], rows, np.r_[water_mwh, limit_mw], bounds=bounds).fun

    taken_mw = np.clip(output_mw[:, None] - (step_mw.cumsum(axis=1) - step_mw), 0, step_mw)
    saved = (taken_mw * np.maximum(saving, 0)).sum()
    assert saved == pytest.approx(most_saved(reservoir.most_mw))
    assert saved == pytest.approx(most_saved(output_mw))


def test_limited_water_and_fuel_go_to_the_peak_and_keep_their_firm_capacity(tmp_path):
    """The first hour needs 130 MW beyond the gas. Water gives 100 MWh in all, peat 45 and wood 20."""
    network = small_network([250.0, 90, 90, 90])
    network.add(
        "Generator", ["gas", "peat"], bus="town", p_nom=[120, 30], marginal_cost=[70, 8], e_sum_max=[np.inf, 45]
    )
    dam = {"p_min_pu": 0, "max_hours": 50, "inflow": 25, "cyclic_state_of_charge": True}
    network.add("StorageUnit", "dam", bus="town", carrier="hydro", p_nom=95, **dam)
    network.add("Bus", "wood", carrier="biomass")
    network.add("Store", "pile", bus="wood", e_nom=80, e_initial=80, marginal_cost=3)
    network.add("Link", "boiler", bus0="wood", bus1="town", carrier="biomass", p_nom=60, efficiency=0.25)
    scenario, _ = imported(network, tmp_path)
    assert export_pypsa(scenario).dispatch_cost == pytest.approx((520 - 165) * 70 + 45 * 8 + 80 * 3)
    offered_mw = [scenario.hourly["plants", name, "capacity_mw"] for name in ("dam", "dam headroom")]
    assert (offered_mw[0].sum(), sum(offered_mw)) == (pytest.approx(100), pytest.approx(95))
    assert scenario.spec.plants["dam headroom"].variable_cost_per_mwh == pytest.approx(70.01)
