"""The solver copes with jumps, ties and extreme sizes, and never passes off a failure as an answer."""

import numpy as np
import pytest

from abm import load_scenario, solver
from experiments import compare
from tests.helpers.benchmarks import FREE_ENTRY, flat_world, give_up, solved
from tests.helpers.worlds import build


def test_on_a_jump_in_price_the_benchmark_breaks_even():
    """Wind fills the demand, where the price jumps from 50 to 0. Only a price of 20 covers its cost exactly."""
    accounts = solved(build(flat_world()), "average_cost").accounts
    assert accounts.consumer_cost / accounts.demand_mwh == pytest.approx(20, abs=0.01)
    assert accounts.vre_profit == pytest.approx(0, abs=1000)


def test_identical_sites_share_equally():
    spec = flat_world()
    spec["sites"]["twin"] = spec["sites"]["wind"]
    for name in (*FREE_ENTRY, "planner"):
        assert solved(build(spec), name).new_mw == pytest.approx([100, 100], abs=0.5)


def test_a_huge_link_does_not_blur_the_answer():
    scenario = load_scenario("textbook", {"links.border.capacity_mw": 1e11})
    for name in (*FREE_ENTRY, "planner", "planner_expanded"):
        assert solved(scenario, name).new_mw == pytest.approx([4048], abs=0.5)


def test_the_solver_finds_an_answer_that_cutting_planes_alone_would_miss(monkeypatch):
    monkeypatch.setattr(solver, "climb", give_up)
    slopes, answer = np.array([[1.0, 8.0], [0.0, 1.0]]), np.array([300.0, 700.0])
    solution = solver.solve(lambda mw: slopes @ (answer - mw), np.full(2, np.inf), np.full(2, 1000.0), 1000)
    assert solution.mw == pytest.approx(answer, abs=0.05)


def test_an_unconverged_benchmark_is_never_a_number(monkeypatch):
    for method in ("climb", "cut_towards"):
        monkeypatch.setattr(solver, method, give_up)
    monkeypatch.setattr(solver, "_REFINEMENTS", ())
    result = compare(build(flat_world()), ["lifo"])
    row = result.summary.loc["marginal_cost"]
    assert (row["status"], row["residual"]) == ("not_converged", 1)
    assert row.drop(["kind", "status", "residual", "data"]).isna().all()
    assert result.capacity.query("case == 'marginal_cost'")["new_mw"].isna().all()
    assert "unsolved" in str(result)
    assert any("marginal_cost did not converge" in warning for warning in result.warnings)
