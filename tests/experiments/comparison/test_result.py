"""What a `Comparison` gives besides its report: the tables behind its figures, its workbook and its notebook view."""

import nbformat
import numpy as np
import openpyxl
import pandas as pd
import pytest
from nbclient import NotebookClient

from abm import load_scenario
from experiments import compare
from experiments.comparison.gathering import MAIN_TABLES, REPORT_TABLES
from tests.helpers.comparisons import short_textbook
from tests.helpers.files import ROOT
from tests.helpers.pages import LINK, REGIME, SITE, table


def test_the_recorded_figures_equal_the_closed_forms(saved_results):
    """Availability is above a in a share (1 - a) / 1.5 of hours, for a of 0.4 or more."""
    curves, links = (
        table(saved_results, "curves"),
        table(saved_results, "replay_links").query("year == 12").set_index("case"),
    )
    new_mw = table(saved_results, "summary").set_index("case")["new_mw"]
    assert links.loc["pro_rata", "congested_share"] == pytest.approx((1 - 1000 / new_mw["pro_rata"]) / 1.5, abs=1e-3)
    assert links.loc["tnuos", "capacity_mw"] == 1000 + links.loc["tnuos", "added_mw"] > 1000

    curves = curves[curves["new_mw"].between(1, 2500)]
    over = np.maximum(1 - 1000 / curves["new_mw"], 0)
    lost = {"levelised_cost": 0, "average_cost": over**2 / 3, "marginal_cost": over * (2 - over) / 3}
    for case, share in lost.items():
        expected = (55 * 8760 * (0.4 - share) + 0 * over)[curves["case"] == case]
        assert curves[curves["case"] == case]["margin_per_mw_year"].tolist() == pytest.approx(list(expected), rel=1e-3)

    week = table(saved_results, "week").groupby(["case", "cohort"])[["available_mw", "lost_mw", "compensated_mw"]].sum()
    for case in ("pro_rata", "lifo", "firm"):
        assert week.loc[case, "available_mw"].sum() - week.loc[case, "lost_mw"].sum() == pytest.approx(168 * 1000)
    share = week["lost_mw"] / week["available_mw"]
    assert share["pro_rata", "earlier"] == pytest.approx(share["pro_rata", "later"])
    assert share["lifo", "earlier"] == 0 < share["lifo", "later"]
    paid = (week["compensated_mw"] / week["lost_mw"]).xs("later", level="cohort")
    assert paid[["lifo", REGIME, "firm"]].tolist() == pytest.approx([0, 0.5, 1])


def test_each_curve_meets_cost_at_its_benchmark_and_the_week_is_the_windiest():
    scenario = load_scenario("queensland", {"years": 1, "synthetic.years": 1, "developers.count": 2})
    result = compare(scenario, "lifo")
    built = result.capacity[result.capacity["new_mw"] > 0][["case", "site", "new_mw"]]
    crossings = result.curves.merge(built)
    assert len(crossings) == 6
    assert crossings["margin_per_mw_year"].tolist() == pytest.approx(list(crossings["cost_per_mw_year"]), rel=2e-3)
    by_week = pd.Series(scenario.sites[0].availability).rolling(168).sum()[167::24]
    assert result.week["hour"].max() == by_week.idxmax() + 1


@pytest.mark.parametrize("pricing", ["zonal", "national"])
def test_the_week_shows_a_cut_as_paid_for_only_if_something_is_paid(pricing):
    keys = {"years": 1, "developers": {"count": 4}, "sites.north_wind.existing_mw": 1500, "market.pricing": pricing}
    result = compare(short_textbook(**keys), "firm")
    lost, paid = result.week[["lost_mw", "compensated_mw"]].sum()
    assert lost > 0
    assert paid / lost == (result.summary.loc["firm", "compensation"] > 0) == (pricing == "national")


def test_the_workbook_has_every_table_and_no_formula(saved_results):
    book = openpyxl.load_workbook(saved_results / "summary.xlsx")
    assert book.sheetnames == [*MAIN_TABLES, *REPORT_TABLES, "notes"]
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} == {"s", "n", "b"}
    assert (book["capacity"]["B2"].value, book["links"]["B2"].value) == (SITE, LINK)
    pd.testing.assert_frame_equal(
        pd.read_excel(saved_results / "summary.xlsx", engine="openpyxl"),
        table(saved_results, "summary"),
        check_dtype=False,
    )


def test_the_example_notebook_runs_and_shows_its_result(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "first_study.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output["data"].get("text/html", "") for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any('class="cases"' in html and "lifo gives the most welfare" in html for html in shown)
    assert len(list(tmp_path.rglob("report.html"))) == 1
