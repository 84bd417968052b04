"""Project finance, against prices worked out apart from the library, a ledger and an annuity."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis.strategies import floats, integers

from experiments import theory
from tests.helpers.formulas import FINANCING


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
    financing = theory.Financing(
        inflation=inflation,
        tax_rate=tax_rate,
        equity_return=equity_return,
        max_gearing=max_gearing,
        cover_ratio=cover_ratio,
        debt_years=debt_years,
        tax_life_years=10,
        ongoing_capital_per_mw_year=4,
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
