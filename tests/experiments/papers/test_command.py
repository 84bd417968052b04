"""`gridentry reproduce`: its files, its report, its exit code and its refusals."""

import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from experiments import theory
from gridentry.cli.main import app


def run(*arguments):
    return CliRunner().invoke(app, ["reproduce", *map(str, arguments)], catch_exceptions=False)


def test_without_data_the_hourly_rows_say_that_they_are_synthetic(tmp_path):
    result = run("--out", tmp_path)
    table = pd.read_csv(tmp_path / "reproduction.csv")
    assert result.exit_code == 0
    assert list(table)[:5] == ["id", "printed", "computed", "status", "note"]
    hourly = table[table["status"] == "needs_data"]
    assert hourly["note"].str.contains("SYNTHETIC").all()
    assert set(hourly["data"]) == {"synthetic"}
    assert table["computed"].notna().all()
    assert "SYNTHETIC" in result.stdout
    assert "checks the library's formulas, and not the agents" in " ".join(result.stdout.split())
    assert max(map(len, result.stdout.splitlines()[:-1])) <= 100
    drawn = set(pd.read_csv(tmp_path / "reproduction_figures.csv")["figure"])
    assert drawn == {file.name for file in tmp_path.glob("*.png")}
    assert json.loads((tmp_path / "reproduction.json").read_text())["format"] == 1
    assert "--force" in run("2503", "--out", tmp_path).stderr


def test_a_fault_in_a_formula_fails_its_rows_and_the_command(tmp_path, monkeypatch):
    right = theory.levelised_cost_per_mwh
    monkeypatch.setattr(theory, "levelised_cost_per_mwh", lambda *given, **named: 1.02 * right(*given, **named))
    result = run("EPRG 2503", "--out", tmp_path)
    status = pd.read_csv(tmp_path / "reproduction.csv", index_col="id")["status"]
    assert (result.exit_code, "FAILED" in result.stdout) == (1, True)
    assert status[["2503-001", "2503-004", "2503-005"]].tolist() == ["reproduces", "fails", "fails"]
    assert "from 0 distinct slips" in " ".join(result.stdout.split())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["2504"], "Choose from: 2503, 2320"),
        (["--data", "nowhere"], '"nowhere" is not a folder'),
        (["2322", "--data", "."], "no queensland_2017_2019.csv. Add it, with the columns time, demand_mw, price, wind"),
    ],
)
def test_bad_input_gives_one_line_and_writes_nothing(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run(*arguments)
    assert (result.exit_code, result.stderr.count("\n"), list(tmp_path.iterdir())) == (2, 1, [])
    assert message in result.stderr
