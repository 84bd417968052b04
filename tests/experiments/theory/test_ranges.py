"""Every formula refuses input outside its range of validity."""

import inspect
import math
from dataclasses import replace

import numpy as np
import pytest

from abm import InputError
from experiments import theory
from tests.helpers.formulas import FINANCING, IRELAND, LEARNING, THERMAL_COSTS

TWO_TECHNOLOGIES = np.array([[0.9, 0.1], [0.2, 0.8]])


@pytest.mark.parametrize(
    ("call", "condition"),
    [
        (lambda: theory.levelised_cost_per_mwh(1e5, 34), "capacity_factor to be a share above 0.*it is 34"),
        (lambda: theory.levelised_cost_per_mwh(1e5, "0.3"), "capacity_factor to be one number"),
        (lambda: theory.levelised_costs(1e5, 0.3, 0.1, 0.3), "curtailment under the potential capacity factor"),
        (lambda: theory.capacity_factor(9000, 1), "no more energy than 8,760 hours"),
        (lambda: theory.annuity_per_year(1, 0.05, 2.5), "life_years to be a whole number"),
        (lambda: theory.marginal_to_average_ratio(900, 1000), "capacity_mw above the onset"),
        (lambda: theory.average_curtailment(3000, 1000, 1.5), "upper leg.*0.400.*0.444"),
        (lambda: theory.marginal_curtailment(2000, 1000, 0.9), "slope to be 1 or more"),
        (lambda: theory.flexibility_effect_per_mw(3000, 1000, 1.5), "upper leg"),
        (lambda: theory.kinked_flexibility_effect_per_mw(100, 60, 50, 0.1), "onset_mw < lower_leg_mw"),
        (lambda: theory.shared_curtailment(TWO_TECHNOLOGIES, [1, 2, 3], [1, 1]), "a row of availability for each"),
        (lambda: theory.shared_curtailment(TWO_TECHNOLOGIES, [1, 2], [1, 1, 1]), "series of one length"),
        (
            lambda: theory.shared_curtailment(100 * TWO_TECHNOLOGIES, [1, 2], [1, 1]),
            "availability to be shares.*has 90",
        ),
        (lambda: replace(IRELAND, onset_mw=11_000), "above the onset"),
        (lambda: IRELAND.spill_mwh(30_000), "8,760 hours at most"),
        (lambda: IRELAND.marginal_capacity_factor(1.6 * 10_234, 0.284), "marginal curtailment under the capacity"),
        (lambda: theory.shadow_price_of_carbon_per_t(1e5, -0.01, 20, 0.2, 0.4), "marginal_capacity_factor to be"),
        (lambda: theory.best_tec(1.5, 0.3, 1.47), "upper leg"),
        (lambda: theory.best_tec(0.1, 0.3, 1.47, 1), "recovered_share under 1"),
        (lambda: theory.viability(1.5, 0.3, 1.47, 1.085), "upper leg"),
        (lambda: theory.matching_capacity_factor(0.3, 1e6, 50), "capacity factor from 0 to 1"),
        (lambda: theory.least_capacity_factor(0.1, 0.9, 0.5), "needs a capacity factor of 0.45"),
        (lambda: theory.run_battery([1, 2], 5, 1, 1, 0.9).stored_share, "output above the limit"),
        (lambda: replace(THERMAL_COSTS, peaker_per_mwh=50), "cheaper to build than baseload, and dearer to run"),
        (lambda: replace(THERMAL_COSTS, peaker_per_mwh=62), "between reliability_hours and 8,760"),
        (lambda: THERMAL_COSTS.reliability_option_per_mw_year(50), "strike from the peaker's cost"),
        (lambda: theory.wind_surplus_per_mw_year(THERMAL_COSTS, 1, 70, 0.1, 0.1, 0.1), "ahead of baseload"),
        (lambda: theory.contract_wedge_per_mw_year(61, 7, 0.2, 0.1), "no lower than the average"),
        (lambda: theory.learning_subsidy_share(33, exponent=0.3, later_growth=0, **LEARNING), "year <= saturation"),
        (lambda: theory.fitted_learning_exponent(10, 12, 1, 2), "later_cost <= earlier_cost"),
        (lambda: theory.line_limit_mw(2000, 1000), "emergency_amps no lower"),
        (lambda: theory.entry_mw([1, 2], [5, 1]), "still pays at 2 MW"),
        (lambda: theory.best_mix(TWO_TECHNOLOGIES, [1, 1], 0.6), "could grow for ever"),
        (lambda: theory.best_mix(TWO_TECHNOLOGIES, [1, 1], 0.1, base="output"), "capacity, potential"),
        (lambda: theory.best_mix(TWO_TECHNOLOGIES, [1, 1], 0.1, margin_per_mwh=[1, 1]), "2 of fixed_cost_per_mw_year"),
        (lambda: theory.project_finance(1e6, 0, 20, FINANCING), "debt_years within life_years"),
        (lambda: replace(FINANCING, bullet_years=25), "under debt_years"),
        (lambda: replace(FINANCING, inflation=2.5), r"inflation to be a share.*6% is 0\.06"),
    ],
)
def test_input_outside_a_formulas_range_is_refused_with_the_condition(call, condition):
    with pytest.raises(InputError, match=condition):
        call()


def test_every_number_that_a_formula_takes_is_checked():
    functions = [one for name in theory.__all__ if inspect.isfunction(one := getattr(theory, name))]
    for function in set(functions) - {theory.marginal_stored_share}:
        parameters = inspect.signature(function).parameters
        assert all(one.annotation not in (float, int) for one in parameters.values())
        with pytest.raises(InputError, match=f"{function.__name__} needs"):
            function(**dict.fromkeys(parameters, math.nan))
