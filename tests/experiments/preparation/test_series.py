"""`gridentry series` shows how a file is read, and writes it as a clean series."""

import re
from pathlib import Path

from experiments import read_series
from tests.helpers.files import DEMAND, lines, saved
from tests.helpers.studies import run


def test_series_shows_how_a_file_is_read_and_writes_what_reads_back_the_same(tmp_path):
    saved(tmp_path, lines("%d/%m/%Y %H:%M", mark=";"))
    assert re.search(r"demand +72 +0 +1,443.8", run("series", "hours.csv").stdout)
    arguments = "series", "hours.csv", "--column", "Demand", "--timezone", "Europe/Paris", "--out", "clean.csv"
    shown = " ".join(run(*arguments).stdout.split())
    for part in ("semicolons", "(day first)", "Zone Europe/Paris", "Step 60 minutes", "Gaps none", "Mean 1,443.8"):
        assert part in shown
    assert Path("clean.csv").read_text().splitlines()[:2] == ["time,value", "2024-02-10T23:00:00Z,1000"]
    assert read_series("clean.csv").values.tolist() == DEMAND.tolist()
    assert "--force" in run(*arguments).stderr
    assert "is an input" in run("series", "clean.csv", "--out", "clean.csv", "--force").stderr
