"""A comparison's replications, and what it concludes from their paired intervals."""

import numpy as np
import pytest
from scipy.stats import ttest_rel

from experiments import compare
from tests.helpers.coarse_textbook import coarse, last_welfare_gain, short_textbook


def test_regimes_share_their_draws_and_replications_do_not():
    scenario = coarse(lead_years=2, abandon_share=0.4, forecast_error=0.02)
    result = compare(scenario, ["lifo", "firm"], replications=3)
    early = result.projects.query("year <= 2").groupby(["case", "replication"])
    draws = {
        key: rows[["developer", "end_year", "expected_revenue_per_year"]].fillna(0).round(3).values.tolist()
        for key, rows in early
    }
    assert all(draws["lifo", number] == draws["firm", number] for number in (1, 2, 3))
    assert draws["lifo", 1] != draws["lifo", 2] != draws["lifo", 3]
    assert len(set(result.seeds)) == 3

    gains = {
        regime: [last_welfare_gain(scenario, regime, seed) for seed in result.seeds] for regime in ("lifo", "firm")
    }
    row = result.differences.query("case == 'lifo' and figure == 'welfare_gain'").iloc[0]
    assert (row["low"], row["high"]) == pytest.approx(ttest_rel(gains["lifo"], gains["firm"]).confidence_interval())
    half = 4.302653 * np.std(gains["firm"], ddof=1) / 3**0.5
    assert result.summary.loc["firm", "welfare_gain_ci95"] == pytest.approx(half, rel=1e-5)


def test_a_regime_is_called_better_only_when_the_paired_interval_excludes_zero():
    def findings(regimes, replications):
        result = compare(coarse(forecast_error=0.08, project_mw=200, count=3), regimes, replications=replications)
        row = result.differences.query("figure == 'welfare_gain'").iloc[0]
        return " ".join(result.findings), row["low"] * row["high"] > 0

    text, is_clear = findings(["lifo", "firm"], 6)
    assert is_clear
    assert "lifo gives the most welfare in year 12: better than firm by" in text
    text, is_clear = findings(["lifo", "pro_rata"], 2)
    assert not is_clear
    assert "2 replications cannot tell" in text
    assert "gives the most welfare" not in text
    text, _ = findings(["lifo", "firm"], 1)
    assert "one replication ranks nothing" in text
    assert "gives the" not in text


def test_regimes_that_build_the_same_are_level_whatever_the_rounding():
    scenario = short_textbook({"years": 2, "developers.forecast_error": 0.001, "sites.north_wind.max_mw": 300})
    result = compare(scenario, ["pro_rata", "lifo", "firm"], replications=2)
    assert (result.differences[["difference", "low", "high"]] == 0).all().all()
    assert "are level" in result.findings[0]
