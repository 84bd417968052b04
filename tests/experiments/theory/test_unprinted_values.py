"""The formulas for which the papers print no value, against values worked out apart from the library."""

import pytest

from experiments import theory
from tests.helpers.formulas import IRELAND, THERMAL_COSTS


def test_the_formulas_that_are_not_printed_give_the_values_worked_out_beside_the_papers():
    assert [THERMAL_COSTS.reliability_option_per_mw_year(strike) for strike in (91, 500)] == [37_012, 33_740]
    assert theory.capacity_credit_as_published(1, THERMAL_COSTS, 7) == pytest.approx(0.982, abs=0.0005)
    lost = theory.capacity_factor(3388e3, 10_234), IRELAND.marginal_curtailment(10_234)
    assert theory.contract_wedge_per_mw_year(61, 7, *lost) == pytest.approx(47_600, abs=50)
    assert theory.shadow_price_of_carbon_per_t(8760 * 12, 0.2, 20, 0.2, 0.5, credit_per_mw_year=8760 * 4) == 0
