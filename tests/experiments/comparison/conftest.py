"""The saved results that several of these test files read."""

import pytest

from tests.helpers.comparisons import run_command
from tests.helpers.pages import hostile_textbook


@pytest.fixture(scope="session")
def saved_results(tmp_path_factory):
    """The folder that `gridentry compare` writes for the textbook case with hostile names. Tests only read it."""
    folder = tmp_path_factory.mktemp("report")
    settings = "--set", 'currency="1"', "--set", "market.pricing=hub", "--set", "market.pricing=national", "--seed", 4
    assert (
        run_command("compare", hostile_textbook(folder), *settings, "--out", folder / "out", "--no-figures").exit_code
        == 0
    )
    return folder / "out"
