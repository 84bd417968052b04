"""`reproduce` on real data, against the list of printed numbers that was recomputed apart from the library."""

import pandas as pd
import pytest

from experiments import reproduce
from experiments.papers.slips import Slip

ONLY_ARITHMETIC = {
    "2503": "7 8",
    "2320": "3 4 5 6 17 18 30 39 40",
    "2608": "1 3 5 8 9 10 11 12 16 17 18 23 57 61 62 63 64 65 66",
    "2036": "18 25 32 33 59 60 62 74 75",
    "2322": "24 25 26 28 29 30 31 32 33 34 35 36 40 41 42 43 44 45 46 47 48 49 53",
}
"""The rows of the list that use none of the library's formulas, and so are left out, by paper."""
OWN_STATUS = {
    "2320-020": "misprint",
    "2320-021": "needs_data",
    **dict.fromkeys(("2036-012", "2036-065", "2608-002", "2608-006", "2608-059"), "reproduces"),
}
"""Our status for each row where the list is unfair to the authors, or blames the wrong number."""
DOUBLED_AFTER_ROUNDING = ["2322-004", "2322-006"]
"""The rows where the paper doubles a rounded number, so that our tolerance is wider than the list's."""
SHARED_SLIPS = [
    ["2503-005", "2503-006"],
    [f"2503-{number:03}" for number in range(13, 21)],
    ["2320-020", "2036-013"],
    ["2320-033", "2320-035", "2036-030"],
    ["2608-028", "2608-029"],
    ["2608-040", "2608-041"],
    ["2036-056", "2036-057"],
]
"""Each group of rows that follow from one slip."""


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
    assert ours["status"].to_dict() == published["status"][ours.index].to_dict() | OWN_STATUS
    tests = tests.drop([*left_out, "2320-020", "2320-021"])
    target = tests["printed"].where(tests["status"] == "reproduces", tests["recomputed"])
    assert len(tests) == 176
    assert list(tests.index[~((ours["computed"][tests.index] - target).abs() <= tests["tolerance"] + 1e-9)]) == []
    assert ours["computed"]["2320-020"] == pytest.approx(2 * 3388e3 / (0.295 * 8760))
    alike = tests.index.difference([*OWN_STATUS, *DOUBLED_AFTER_ROUNDING])
    assert (ours["tolerance"][alike] <= 1.01 * tests["tolerance"][alike]).all()
    rounded = ours.index[ours["is_rounding"]]  # Their tolerance is wide, so they are held to the list's own figure.
    assert list(ours["computed"][rounded]) == pytest.approx(list(published["recomputed"][rounded]), rel=1e-3)
    judged = ours[ours["status"].isin(["reproduces", "misprint"])]
    assert ((judged["computed"] - judged["expected"]).abs() <= judged["tolerance"] + 1e-9).all()
    assert (ours["note"][ours["status"] != "reproduces"].str.len() > 15).all()
    assumed = ours[ours["status"] == "underspecified"]
    assert list(assumed["computed"]) == pytest.approx(list(published["recomputed"][assumed.index]), abs=0.005)


@pytest.mark.reference
def test_rows_that_follow_from_one_slip_count_once(real, request):
    table = real.table
    misprints = table[table["status"] == "misprint"]
    assert list(table.index[table["slip"] != ""]) == list(misprints.index)
    assert set(misprints["slip"]) == set(Slip)
    groups = [list(own.index) for _, own in misprints.groupby("slip", sort=False)]
    assert [group for group in groups if len(group) > 1] == SHARED_SLIPS
    assert misprints["note"].str.contains(r"(?:gives [\d.,]+|We do not know the cause)\.$").all()

    slips = len(misprints) - sum(len(group) - 1 for group in SHARED_SLIPS)
    page = " ".join((request.config.rootpath / "docs" / "validation.md").read_text(encoding="utf-8").split())
    assert f"from {slips} distinct slips" in " ".join(str(real).split())
    assert f"The {len(misprints)} misprints come from {slips} distinct slips" in page
    assert f"{table['is_rounding'].sum()} of them" in page
    for status, count in table["status"].value_counts().items():
        assert f"| `{status}` | {count} |" in page
    for group in groups:
        assert page.count(f"| `{group[0]}` |") == 1, group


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
