"""Developers who count the harm to their own projects, against closed forms."""

import pytest

from tests.helpers.oracles import output_below, output_when_under, textbook_entry
from tests.helpers.textbook_case import BASELOAD_VALUE, new_mw, run_textbook


def test_a_sole_owner_under_pro_rata_stops_at_the_marginal_cost_equilibrium():
    model = run_textbook(portfolio=True, count=1, projects_per_year=100, years=3)
    assert new_mw(model) == pytest.approx(1106, abs=10)
    last = model.projects.iloc[-1]
    harm = BASELOAD_VALUE * 1100 * (output_below(1000 / 1100) - output_below(1000 / 1110))
    assert last["own_harm_per_year"] == pytest.approx(harm, rel=1e-3)


def test_two_owners_reach_the_cournot_outcome():
    mw = textbook_entry(lambda limit: (output_below(limit) + output_when_under(limit)) / 2)
    assert new_mw(run_textbook(portfolio=True, count=2, project_mw=20, years=40)) == pytest.approx(mw, abs=20)
