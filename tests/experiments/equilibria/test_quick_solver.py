"""The benchmarks' quick method, against the sure ones."""

import numpy as np
import pytest

from abm import solver
from experiments.equilibria.cases import BENCHMARKS
from tests.helpers.benchmarks import give_up
from tests.helpers.worlds import build, random_spec, with_features


@pytest.mark.parametrize("case", ["average_cost", "marginal_cost", "planner_expanded"])
def test_the_quick_method_finds_what_the_sure_ones_do(case, monkeypatch):
    scenario = build(random_spec(21, sites=6, hours=200, pricing="national"))
    with monkeypatch.context() as patch:
        patch.setattr(solver, "climb", give_up)
        sure = BENCHMARKS[case](scenario)
    monkeypatch.setattr(solver, "_FEW_UNKNOWNS", 0)
    monkeypatch.setattr(solver, "cut_towards", None)
    quick = BENCHMARKS[case](scenario)
    assert np.count_nonzero(sure.new_mw) > 1
    assert quick.new_mw == pytest.approx(sure.new_mw, abs=0.1)
    assert quick.accounts.system_cost == pytest.approx(sure.accounts.system_cost, rel=1e-5)


@pytest.mark.parametrize("case", ["average_cost", "planner"])
def test_with_storage_the_sure_methods_choose_among_the_equilibria(case, monkeypatch):
    monkeypatch.setattr(solver, "climb", None)
    solved = BENCHMARKS[case](build(with_features(random_spec(21, sites=2, pricing="national"), 21, ["storage"])))
    assert (solved.status, solved.new_mw.any()) == ("converged", True)
