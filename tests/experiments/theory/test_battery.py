"""A battery behind an export limit, against a worked example and a search for the best limit."""

import numpy as np
import pytest

from experiments import theory


def test_a_battery_worked_by_hand():
    output_mw = [12, 16, 15, 8, 0, 13, 10]
    run = theory.run_battery(output_mw, 10, power_mw=4, hours=1.5, efficiency=0.8)
    assert run.charge_mw == pytest.approx([2, 4, 1.5, 0, 0, 3, 0])
    assert run.release_mw == pytest.approx([0, 0, 0, 2, 4, 0, 0])
    assert run.stored_share == pytest.approx(10.5 / 16)
    assert theory.marginal_stored_share(run, theory.run_battery(output_mw, 9, 4, 1.5, 0.8)) == pytest.approx(
        (12.5 - 10.5) / (21 - 16)
    )
    assert theory.spell_hours(output_mw, 10).tolist() == [3, 1]
    assert theory.spell_hours(output_mw, 20).tolist() == []


def test_with_a_battery_the_best_tec_equates_the_charge_and_the_sales_lost_net():
    found = theory.best_tec(0.3, 0.3, 1.5, recovered_share=0.4)
    shares = np.linspace(0.5, 1, 5001)
    profit = -(1 - 0.4) * (1 - shares) ** 2 / 3 / 0.3 - 0.3 * shares
    assert found.share == pytest.approx(shares[profit.argmax()], abs=1e-4)
