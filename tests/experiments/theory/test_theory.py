"""The papers' formulas against workings of their own: integrals, differences, a linear program and a ledger."""

import inspect
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans, floats, integers, sampled_from
from scipy.integrate import quad

from abm import InputError
from experiments import theory
from tests.helpers.oracles import Program

seeds = integers(0, 10**6)
COSTS = theory.ThermalCosts(
    baseload_per_mw_year=85_218, baseload_per_mwh=61, peaker_per_mw_year=37_012, peaker_per_mwh=91, reliability_hours=8
)
IRELAND = theory.LinearCurtailment(reference_mw=10_234, reference_hours=2581, slope=0.47, onset_mw=4534)
FINANCING = theory.Financing(inflation=0.025, tax_rate=0.3)
LEARNING = dict(floor_share=0.4, growth=0.07, saturation_year=32, last_year=35, discount_rate=0.03)  # noqa: C408
TWO = np.array([[0.9, 0.1], [0.2, 0.8]])


@given(seeds)
def test_the_ratio_is_one_plus_the_elasticities_and_spillovers_are_derivatives(seed):
    rng = np.random.default_rng(seed)
    availability, mw, room_mw = rng.random((3, 60)), rng.uniform(50, 100, 3), rng.uniform(40, 120, 60)

    def lost(mw):
        potential = mw[:, None] * availability
        return (potential * np.maximum(1 - room_mw / potential.sum(axis=0), 0)).mean(axis=1)

    found = theory.shared_curtailment(availability, mw, room_mw)
    assert found.average == pytest.approx(lost(mw) / mw)
    assert found.spillovers == pytest.approx(
        np.array([lost(mw + 1e-6 * one) - lost(mw) for one in np.eye(3)]) / 1e-6, abs=1e-6
    )
    assert found.spillovers.sum(axis=1) == pytest.approx(found.marginal)
    assert 1 + found.elasticities.sum(axis=1) == pytest.approx(found.marginal / found.average)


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


def test_the_formulas_that_are_not_printed_give_the_values_worked_out_beside_the_papers():
    assert [COSTS.reliability_option_per_mw_year(strike) for strike in (91, 500)] == [37_012, 33_740]
    assert theory.capacity_credit_as_published(1, COSTS, 7) == pytest.approx(0.982, abs=0.0005)
    lost = theory.capacity_factor(3388e3, 10_234), IRELAND.marginal_curtailment(10_234)
    assert theory.contract_wedge_per_mw_year(61, 7, *lost) == pytest.approx(47_600, abs=50)
    assert theory.shadow_price_of_carbon_per_t(8760 * 12, 0.2, 20, 0.2, 0.5, credit_per_mw_year=8760 * 4) == 0


@given(seeds, sampled_from([0, 0.01, 0.1]), sampled_from(["capacity", "potential"]), booleans())
def test_the_best_mix_equals_the_papers_linear_program(seed, cap, base, for_profit):
    rng, hours = np.random.default_rng(seed), 48
    availability, limit_mw = np.clip(rng.uniform(-0.3, 1.1, (3, hours)), 0, 1), rng.choice([90.0, 120.0], hours)
    margin = rng.uniform(10, 80, hours) - rng.uniform(0, 9, (3, 1)) if for_profit else np.ones((3, hours))
    fixed = rng.uniform(6e4, 1.8e5, 3) * for_profit
    lp = Program()
    mw = lp.variables(3, fixed, 0, np.inf)
    sent = [lp.variables(hours, -row * 8760 / hours, 0, np.inf) for row in margin]
    for one, row, output in zip(mw, availability, sent, strict=True):
        lp.constrain("ub", [(1, output), (-row, one)], np.zeros(hours))
    lp.constrain("ub", [(1, output) for output in sent], limit_mw)
    per_mw = availability.sum(axis=1) - cap * (hours if base == "capacity" else availability.sum(axis=1))
    lp.constrain("ub", [*zip(per_mw, mw, strict=True), *((-1, one) for one in np.ravel(sent))], [0])
    lp.constrain("eq", [(0, mw[0])], [0])
    economics = {"margin_per_mwh": margin, "fixed_cost_per_mw_year": fixed} if for_profit else {}
    found = theory.best_mix(availability, limit_mw, cap, base=base, **economics)
    assert found.objective == pytest.approx(-lp.solve().sum(), rel=1e-6, abs=1)
    allowed = 8760 * found.capacity_mw.sum() if base == "capacity" else sum(found.delivered_mwh + found.curtailed_mwh)
    assert found.curtailed_mwh.sum() <= cap * allowed + 0.1


def test_in_order_the_first_technology_takes_all_that_it_can():
    assert theory.best_mix([[0.5, 0.2], [0, 0.8]], [100, 100], 0, in_order=True).capacity_mw == pytest.approx([200, 75])


@pytest.mark.parametrize(
    ("changes", "life_years", "price"),
    [
        ({}, 30, 70.84),
        ({"inflation": 0.0275}, 30, 69.36),
        ({"tax_life_years": 30}, 35, 68.29),
        ({}, 25, 73.79),
        ({"tax_life_years": 20}, 30, 69.93),
        ({"tax_rate": 0.25}, 30, 70.16),
        ({"ongoing_capital_per_mw_year": 7000}, 30, 73.43),
    ],
)
def test_project_finance_gives_the_prices_worked_out_beside_the_paper(changes, life_years, price):
    found = theory.project_finance(2.8e6, 29_940, life_years, replace(FINANCING, **changes))
    assert theory.entry_price_per_mwh(found, 0.35, 0.98) == pytest.approx(price, abs=0.005)


@settings(max_examples=25)
@given(floats(0, 0.08), floats(0, 0.5), floats(0.02, 0.15), floats(0, 0.95), floats(1, 2), integers(8, 30))
def test_the_ledger_repays_the_debt_carries_losses_keeps_the_covenants_and_pays_equity(
    inflation, tax_rate, equity_return, max_gearing, cover_ratio, debt_years
):
    terms = dict(inflation=inflation, tax_rate=tax_rate, equity_return=equity_return, max_gearing=max_gearing)  # noqa: C408
    financing = theory.Financing(
        **terms, cover_ratio=cover_ratio, debt_years=debt_years, tax_life_years=10, ongoing_capital_per_mw_year=4
    )
    _, gearing, flows, _ = theory.project_finance(1000, 20, 30, financing)
    loss = 0
    for year in flows.itertuples():
        taxable = year.ebitda - year.interest - year.depreciation - loss
        loss = max(-taxable, 0)
        assert year.tax == pytest.approx(tax_rate * max(taxable, 0), abs=1e-8)
    assert flows["principal"].sum() == pytest.approx(1000 * gearing)
    assert flows["depreciation"].sum() == pytest.approx(1000 + flows["ongoing_capital"][:10].sum())
    assert (flows["to_equity"] / (1 + equity_return) ** flows.index).sum() == pytest.approx(1000 * (1 - gearing))
    if gearing > 1e-6:
        cash = (flows["ebitda"] - flows["ongoing_capital"] - flows["tax"])[:debt_years]
        cover = (cash / (flows["interest"] + flows["principal"])).min()
        assert gearing <= max_gearing + 1e-12
        assert cover == pytest.approx(cover_ratio) or (gearing == pytest.approx(max_gearing) and cover > cover_ratio)
        discount = (1 + flows["interest"] / flows["opening_debt"])[:debt_years].cumprod()
        assert (cash / discount).sum() / (1000 * gearing) >= cover_ratio - 1e-6, "the loan-life cover"


def test_with_no_debt_tax_or_inflation_project_finance_is_an_annuity():
    plain = theory.Financing(inflation=0, tax_rate=0, max_gearing=0, auxiliary_share=0, ancillary_share=0)
    found = theory.project_finance(1e6, 3e4, 25, plain)
    fixed = theory.annuity_per_year(1e6, 0.08, 25) + 3e4
    assert theory.entry_price_per_mwh(found, 0.3, 1, 4) == pytest.approx(theory.levelised_cost_per_mwh(fixed, 0.3, 4))
    assert theory.annuity_per_year(1000, 0, 25) == 40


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
        (lambda: theory.shared_curtailment(TWO, [1, 2, 3], [1, 1]), "a row of availability for each"),
        (lambda: theory.shared_curtailment(TWO, [1, 2], [1, 1, 1]), "series of one length"),
        (lambda: theory.shared_curtailment(100 * TWO, [1, 2], [1, 1]), "availability to be shares.*has 90"),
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
        (lambda: replace(COSTS, peaker_per_mwh=50), "cheaper to build than baseload, and dearer to run"),
        (lambda: replace(COSTS, peaker_per_mwh=62), "between reliability_hours and 8,760"),
        (lambda: COSTS.reliability_option_per_mw_year(50), "strike from the peaker's cost"),
        (lambda: theory.wind_surplus_per_mw_year(COSTS, 1, 70, 0.1, 0.1, 0.1), "ahead of baseload"),
        (lambda: theory.contract_wedge_per_mw_year(61, 7, 0.2, 0.1), "no lower than the average"),
        (lambda: theory.learning_subsidy_share(33, exponent=0.3, later_growth=0, **LEARNING), "year <= saturation"),
        (lambda: theory.fitted_learning_exponent(10, 12, 1, 2), "later_cost <= earlier_cost"),
        (lambda: theory.line_limit_mw(2000, 1000), "emergency_amps no lower"),
        (lambda: theory.entry_mw([1, 2], [5, 1]), "still pays at 2 MW"),
        (lambda: theory.best_mix(TWO, [1, 1], 0.6), "could grow for ever"),
        (lambda: theory.best_mix(TWO, [1, 1], 0.1, base="output"), "capacity, potential"),
        (lambda: theory.best_mix(TWO, [1, 1], 0.1, margin_per_mwh=[1, 1]), "2 of fixed_cost_per_mw_year"),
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
