"""`gridentry reproduce`, against the list of printed numbers that was recomputed apart from the library."""

import json

import pandas as pd
import pytest
from typer.testing import CliRunner

from experiments import reproduce, theory
from experiments.cli.main import app

ONLY_ARITHMETIC = {
    "2503": "7 8",
    "2320": "3 4 5 6 17 18 30 39 40",
    "2608": "1 3 5 8 9 10 11 12 16 17 18 23 57 61 62 63 64 65 66",
    "2036": "18 25 32 33 59 60 62 74 75",
    "2322": "24 25 26 28 29 30 31 32 33 34 35 36 40 41 42 43 44 45 46 47 48 49 53",
}


def run(*arguments):
    return CliRunner().invoke(app, ["reproduce", *map(str, arguments)], catch_exceptions=False)


@pytest.fixture(scope="module")
def real(reference):
    return reproduce(data=reference / "data")


@pytest.mark.reference
def test_every_printed_number_that_a_formula_can_check_is_reproduced(real, reference):
    published, ours = pd.read_csv(reference / "papers" / "published.csv", index_col="id"), real.table
    tests = published[published["status"].isin(["reproduces", "misprint"])]
    left_out = {f"{paper}-{int(one):03}" for paper, numbers in ONLY_ARITHMETIC.items() for one in numbers.split()}
    assert set(tests.index) - set(ours.index) == left_out
    assert ours["printed"].equals(published["printed"][ours.index])
    assert list(ours["status"]) == list(published["status"][ours.index])
    tests = tests.drop(list(left_out))
    target = tests["printed"].where(tests["status"] == "reproduces", tests["recomputed"])
    assert len(tests) == 178
    assert list(tests.index[~((ours["computed"][tests.index] - target).abs() <= tests["tolerance"] + 1e-9)]) == []
    assert (ours["tolerance"][tests.index] <= 1.01 * tests["tolerance"]).all()
    assert (ours["note"][ours["status"] != "reproduces"].str.len() > 15).all()
    assumed = ours[ours["status"] == "underspecified"]
    assert list(assumed["computed"]) == pytest.approx(list(published["recomputed"][assumed.index]), abs=0.005)


@pytest.mark.reference
def test_the_real_data_gives_the_figures_of_a_separate_calculation(real):
    expected = {"2036-001": 2490, "2036-002": 3270, "2322-054": 2490, "2322-056": 1890}
    assert real.table["computed"][list(expected)].to_dict() == pytest.approx(expected, abs=5)
    assert list(real.table["computed"][["2322-038", "2322-039"]]) == pytest.approx([30.0, 13.8], abs=0.05)
    assert (real.warnings, set(real.table["data"])) == ((), {"formula", "files"})
    assert real.table["computed"].notna().all()


@pytest.mark.reference
def test_the_validation_page_has_these_figures(real, request):
    lines = (request.config.rootpath / "docs" / "validation.md").read_text(encoding="utf-8").splitlines()
    rows = [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines if line.startswith("| `2")]
    assert len(rows) > 15
    for name, _, printed, computed, *_ in rows:
        for column, shown in (("printed", printed), ("computed", computed)):
            assert f"{real.table[column][name]:,.{len(shown.partition('.')[2])}f}" == shown, name
    charges = real.figure_points.query("figure == '2036_corrective_charge.png'").groupby("x", sort=False)["y"]
    for _, (base, ambitious) in charges:
        assert any(line.endswith(f"| {abs(base):,.0f} | {abs(ambitious):,.0f} |") for line in lines)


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
    assert max(map(len, result.stdout.splitlines()[:-1])) <= 100
    drawn = set(pd.read_csv(tmp_path / "reproduction_figures.csv")["figure"])
    assert drawn == {file.name for file in tmp_path.glob("*.png")}
    assert json.loads((tmp_path / "reproduction.json").read_text())["format"] == 1
    assert "--force" in run("2503", "--out", tmp_path).stderr


def test_a_fault_in_a_formula_fails_its_rows_and_the_command(tmp_path, monkeypatch):
    right = theory.levelised_cost_per_mwh
    monkeypatch.setattr(theory, "levelised_cost_per_mwh", lambda *arguments: 1.02 * right(*arguments))
    result = run("EPRG 2503", "--out", tmp_path)
    status = pd.read_csv(tmp_path / "reproduction.csv", index_col="id")["status"]
    assert (result.exit_code, "FAILED" in result.stdout) == (1, True)
    assert status[["2503-001", "2503-004", "2503-005"]].tolist() == ["reproduces", "fails", "fails"]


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
