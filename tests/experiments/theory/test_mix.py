"""The best mix behind one limit, against the paper's whole linear program."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis.strategies import booleans, sampled_from

from experiments import theory
from tests.helpers.formulas import seeds
from tests.helpers.oracles import Program


@given(seeds, sampled_from([0, 0.01, 0.1]), sampled_from(["capacity", "potential"]), booleans())
def test_the_best_mix_equals_the_papers_linear_program(seed, cap, base, for_profit):
    rng, hours = np.random.default_rng(seed), 24
    availability, limit_mw = np.clip(rng.uniform(-0.3, 1.1, (3, hours)), 0, 1), rng.choice([90.0, 120.0], hours)
    margin = rng.uniform(10, 80, hours) - rng.uniform(0, 9, (3, 1)) if for_profit else np.ones((3, hours))
    fixed = rng.uniform(6e4, 1.8e5, 3) if for_profit else np.zeros(3)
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
