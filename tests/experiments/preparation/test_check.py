"""`gridentry check` shows a scenario as it was understood."""

import re

from tests.helpers.studies import run


def test_check_gives_the_scenarios_own_figures():
    assert re.search(r"north_wind +0 +- +40.0 +152,240 +43.45", run("check", "textbook").stdout)
