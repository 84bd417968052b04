"""A sweep warns where the horizon or a slow auction shaped its runs."""

import pytest

from experiments import sweep
from tests.helpers.sweeps import LEAD_YEARS, QUICK

pytestmark = pytest.mark.usefixtures("in_this_process")


@pytest.mark.parametrize(
    ("key", "column", "words"),
    [
        ("links.border.lead_years", "grid_pending_mw", "links are still being built"),
        (LEAD_YEARS, "pipeline_mw", "projects are still being built"),
        ("access.non_firm_years", "non_firm_mw", "projects are still non-firm"),
    ],
)
def test_a_run_that_has_not_settled_by_its_last_year_gets_a_warning(key, column, words):
    regime = "firm" if key.startswith("access") else "tnuos"
    result = sweep(QUICK | {"regimes": [regime], "grid": {key: [0, 1 if key == LEAD_YEARS else 5]}}, report=False)
    assert list(result.results[column] > 0) == [False, True]
    assert f"The horizon shapes 1 of 2 runs, under {regime}: {words} in the last year." in result.warnings


def test_an_auction_that_is_too_slow_is_not_blamed_on_the_horizon():
    changes = {"years": 4, LEAD_YEARS: 1, "support": {"scheme": "auction", "target_mw": 2000, "rounds": 2}}
    keys = {"regimes": ["firm"], "set": QUICK["set"] | changes, "grid": {"developers.abandon_share": [0, 0.9]}}
    warnings = " ".join(sweep(QUICK | keys, report=False).warnings)
    assert "could not sign the target in the rounds held in 1 of 2 runs" in warnings
    assert "horizon" not in warnings
