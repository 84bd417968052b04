"""The learning subsidy, against an integral of what later builders save."""

import math

import pytest
from scipy.integrate import quad

from experiments import theory
from tests.helpers.formulas import LEARNING


@pytest.mark.parametrize(("year", "exponent", "later"), [(0, 0.34, 0.0175), (8, 0.105, 0), (32, 0.184, 0.03)])
def test_the_learning_subsidy_is_the_discounted_saving_on_all_later_building(year, exponent, later):
    def saving(t):
        built = math.exp(0.07 * min(t, 32) + later * max(t - 32, 0))
        cheaper = (
            theory.learnt_cost(1, 0.4, built, exponent) - theory.learnt_cost(1, 0.4, built + 1e-6, exponent)
        ) / 1e-6
        return cheaper * built * (0.07 if t < 32 else later) * math.exp(-0.03 * (t - year))

    total = quad(saving, year, 32, epsabs=1e-6)[0] + quad(saving, 32, 35, epsabs=1e-6)[0]
    found = theory.learning_subsidy_share(year, exponent=exponent, later_growth=later, **LEARNING)
    assert found == pytest.approx(total, abs=1e-5)
