import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--forbid-skips", action="store_true", help="Count a skipped test as a failure.")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and item.config.getoption("--forbid-skips"):
        report.outcome, report.longrepr = "failed", f"Skipping is forbidden: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def reference():
    """The folder of real data and expected results, which may not be redistributed."""
    folder = os.environ.get("GRIDENTRY_REFERENCE")
    if not folder:
        pytest.skip("GRIDENTRY_REFERENCE is not set, so the real data is not at hand")
    assert (Path(folder) / "scenarios").is_dir(), f"GRIDENTRY_REFERENCE is {folder}, which has no scenarios folder"
    return Path(folder).resolve()
