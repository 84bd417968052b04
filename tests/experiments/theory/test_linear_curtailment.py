"""The two linear models of curtailment, against each other and against an integral."""

import pytest
from scipy.integrate import quad

from experiments import theory
from tests.helpers.formulas import IRELAND


def test_the_two_linear_models_differ_and_the_kinked_effect_is_close_to_the_exact_one():
    assert theory.marginal_to_average_ratio(10_234, 4534) == pytest.approx(2.59, abs=0.005)
    assert IRELAND.marginal_to_average_ratio(10_234) == pytest.approx(3.59, abs=0.005)
    exact = theory.flexibility_effect_per_mw(100, 60, 2)
    assert theory.kinked_flexibility_effect_per_mw(100, 60, 100, 1 / 200) == pytest.approx(exact)
    assert (exact, theory.kinked_flexibility_effect_per_mw(100, 60, 80, 1 / 200)) == pytest.approx((-0.003, -0.0035))


def test_a_windy_year_is_a_larger_fleet_and_the_spill_is_the_area_under_the_line():
    assert IRELAND.spill_mwh(10_000, windiness=1.1) == pytest.approx(IRELAND.spill_mwh(11_000))
    area = quad(lambda hours: IRELAND.curtailed_mw(11_000, hours), 0, 8760, points=[IRELAND.curtailed_hours(11_000)])
    assert IRELAND.spill_mwh(11_000) == pytest.approx(area[0])
    assert (IRELAND.spill_mwh(4000), IRELAND.marginal_curtailment(4000)) == (0, 0)
