"""What a comparison reports where projects retire."""

import pytest

from abm import load_scenario
from experiments import compare
from tests.helpers.coarse_textbook import coarse


def test_a_cycle_is_not_reported_as_a_settled_outcome(tmp_path):
    result = compare(coarse(lead_years=2, life_years=4, count=20), ["pro_rata"])
    assert "one point of a cycle" in " ".join(result.findings)
    assert "No limit or horizon" not in " ".join(result.findings)
    assert (result.save(tmp_path / "out", report=False) / "returns_by_vintage.png").exists()


def test_the_strike_covers_all_that_was_awarded_though_it_has_retired():
    keys = {
        "years": 3,
        "developers": {"project_mw": 100, "life_years": 2},
        "support": {"scheme": "auction", "target_mw": 1000},
    }
    result = compare(load_scenario("textbook", keys), ["firm"])
    assert result.summary.loc["firm", "strike_price"] == pytest.approx((152_240 + 9500) / 3504, rel=1e-4)
    assert "0 MW is operating in the last year: 1,000 MW has retired" in result.findings[0]
