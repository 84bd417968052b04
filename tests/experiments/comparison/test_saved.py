"""A report is rebuilt from saved results, whether they are whole, old or damaged."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from abm import InputError
from experiments import compare, rebuild_report
from tests.helpers.comparisons import ONE_PROJECT_COLUMNS, run_command, short_textbook
from tests.helpers.worlds import build, random_spec, with_features


@pytest.mark.parametrize(
    "features", [["auction", "lead"], ["reform", "carbon", "storage"], ["behaviours", "paths", "own"]]
)
def test_a_report_is_rebuilt_the_same_with_no_scenario_or_data(features, tmp_path):
    result = compare(
        build(with_features(random_spec(8, sites=2), 8, features) | {"years": 4}), ["lifo", "tnuos"], replications=2
    )
    result.save(tmp_path, figures=False, report=False)
    assert rebuild_report(tmp_path).read_text(encoding="utf-8") == result.to_html()


def test_results_with_no_measure_of_a_project_are_rebuilt_with_no_winner(tmp_path):
    folder = compare(short_textbook(), ["firm", "lifo", "tnuos"]).save(tmp_path, figures=False, report=False)
    pd.read_csv(folder / "summary.csv").drop(columns=[*ONE_PROJECT_COLUMNS, "reinforcement"]).to_csv(
        folder / "summary.csv", index=False
    )
    record = json.loads((folder / "run.json").read_text())
    kept = "Under tnuos, the spare room on border is never used up."
    (folder / "run.json").write_text(json.dumps(record | {"findings": ["tnuos gives the most welfare.", kept]}))
    html = rebuild_report(folder).read_text(encoding="utf-8")
    assert "gives the most" not in html
    for words in ("a lead cannot be told from a tie", "Only tnuos may expand links", "developers end within", kept):
        assert words in html


def test_damaged_results_give_a_message_and_keep_the_report(saved_results, tmp_path):
    folder = Path(shutil.copytree(saved_results, tmp_path / "copy"))
    (folder / "summary.csv").write_text("case\nlifo\n")
    with pytest.raises(InputError, match="damaged"):
        rebuild_report(folder)
    (folder / "week.csv").unlink()
    assert "has no week.csv" in run_command("report", folder).stderr
    assert run_command("report", tmp_path).exit_code == 2
    assert (folder / "report.html").read_bytes() == (saved_results / "report.html").read_bytes()
