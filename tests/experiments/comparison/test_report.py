"""report.html in a real browser, and the tables and files that go with it."""

import json
import shlex
import shutil
from html import unescape
from pathlib import Path

import nbformat
import numpy as np
import openpyxl
import pandas as pd
import pytest
from nbclient import NotebookClient
from playwright.sync_api import expect
from typer.testing import CliRunner

from abm import InputError, load_scenario
from experiments import compare, rebuild_report
from experiments.comparison import page as report_page
from experiments.comparison.gathering import NAMES, OF_REPORT
from experiments.output.wording import number
from gridentry.cli.main import app
from tests.helpers.files import ROOT
from tests.helpers.pages import IMAGE, LINK, REGIME, SITE, expect_names_as_text, expect_year, hostile_textbook, table
from tests.helpers.worlds import build, random_spec, with_features

REGIMES = ["pro_rata", "lifo", "firm", "tnuos", REGIME]


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    settings = "--set", 'currency="1"', "--set", "market.pricing=hub", "--set", "market.pricing=national", "--seed", 4
    assert run("compare", hostile_textbook(folder), *settings, "--out", folder / "out", "--no-figures").exit_code == 0
    return folder / "out"


def test_the_replay_shows_the_saved_years_by_mouse_and_by_keyboard(visit, out):
    page, years = visit((out / "report.html").as_uri()), table(out, "years")
    slider, shown = page.get_by_role("slider", name="Year"), page.locator("#year-shown")
    expect_year(page, years, 1, REGIMES)
    slider.fill("5")
    expect_year(page, years, 5, REGIMES)
    page.get_by_role("button", name="Step").click()
    expect_year(page, years, 6, REGIMES)
    page.get_by_role("checkbox", name="firm").uncheck()
    page.get_by_role("checkbox", name=REGIME).uncheck()
    expect_year(page, years, 6, ["pro_rata", "lifo", "tnuos"])
    page.get_by_role("button", name="Reset").press("Enter")
    expect(page.locator("#maps [data-figure=new_mw]:visible")).to_have_text(["0"] * 3)
    for key in ("Tab", "Enter", "Tab", "Tab", "Space", "Tab", "ArrowRight"):  # back, step, and then the slider
        page.keyboard.press(key)
    expect(shown).to_have_text("Year 2")
    page.keyboard.press("End")
    expect_year(page, years, 12, ["pro_rata", "lifo", "tnuos"])
    page.get_by_role("button", name="Back").click()
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#play")).to_have_text("Pause")
    expect(page.locator("#play")).to_have_text("Play")
    expect(shown).to_have_text(f"Year {slider.get_attribute('max')}")


def test_the_decisions_in_words_are_those_of_the_files(visit, out):
    page, decisions = visit((out / "report.html").as_uri()), table(out, "decisions")
    page.get_by_role("slider", name="Year").fill("3")
    words, own = page.locator(".words[data-regime=lifo]"), decisions.query("case == 'lifo' and year == 3")
    signed, refused = own[own["signed"]], own[~own["signed"]].iloc[0]
    first, second, third = sorted(signed["developer"])
    expect(words).to_contain_text(f"300 MW at {SITE}, signed by developers {first}, {second} and {third}.")
    expect(words).to_contain_text(f"curtailment of {signed['expected_curtailed_share'].mean():.1%}")
    expect(words).to_contain_text(f"Developer {refused.developer} turned a project down")
    expect(words).to_contain_text(f"{-refused.expected_profit_per_year:,.0f} 1 less than its costs")


def test_the_tables_equal_the_files_names_stay_text_and_the_page_fits_a_phone(visit, out):
    page, summary = visit((out / "report.html").as_uri()), table(out, "summary").set_index("case")
    assert page.locator("#findings li").count() == len(json.loads((out / "run.json").read_text())["findings"])
    rows = page.locator(".cases tbody tr").all()
    assert len(rows) == len(summary)
    for row in rows:
        saved = summary.loc[row.get_attribute("data-case")]
        expect(row.locator("[data-figure=new_mw]")).to_have_text(f"{saved.new_mw:,.0f}")
        expect(row.locator("[data-figure=welfare_gain]")).to_have_text(f"{saved.welfare_gain / 1e6:,.1f}")
    bill = np.array(page.locator("#bill td b").all_inner_texts(), dtype=float).reshape(-1, 1 + len(REGIMES))
    assert bill[-1] == pytest.approx(summary.loc[["no_entry", *REGIMES], "consumer_price"], abs=0.005)
    assert bill[:-1].sum(axis=0) == pytest.approx(bill[-1], abs=0.02)
    expect_names_as_text(page)
    for section, name in {"#capacity": SITE, "#why": SITE, "#assumptions": IMAGE, "#week": REGIME}.items():
        expect(page.locator(section)).to_contain_text(name)
    assert page.pdf().startswith(b"%PDF")
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_command_in_the_report_repeats_the_run(out, tmp_path):
    html = (out / "report.html").read_text(encoding="utf-8")
    command = shlex.split(unescape(html.partition('id="command">')[2].partition("</pre>")[0]))
    assert run(*command[1:], "--out", tmp_path, "--no-report", "--no-figures").exit_code == 0
    assert (tmp_path / "decisions.csv").read_bytes() == (out / "decisions.csv").read_bytes()
    assert not (tmp_path / "report.html").exists()
    assert run("report", tmp_path).exit_code == 0
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == html


@pytest.mark.parametrize(
    "features", [["auction", "lead"], ["reform", "carbon", "storage"], ["behaviours", "paths", "own"]]
)
def test_a_report_is_rebuilt_the_same_with_no_scenario_or_data(features, tmp_path):
    result = compare(
        build(with_features(random_spec(8, sites=2), 8, features) | {"years": 4}), ["lifo", "tnuos"], replications=2
    )
    result.save(tmp_path, figures=False, report=False)
    assert rebuild_report(tmp_path).read_text(encoding="utf-8") == result.to_html()


@pytest.mark.parametrize(
    ("overrides", "regime", "said", "unsaid"),
    [
        ({"access.firm_share": 0.5}, "firm", ["pay for 50% of the output", "on partly firm revenue"], "(compensated)"),
        ({"access.non_firm_years": 9}, "firm", ["(compensated, but not before year 12)"], "Uncurtailed revenue"),
        (
            {"reform": {"year": 3, "before": "firm"}},
            "lifo",
            ["Until year 3 the rule is firm", "keeps its firm"],
            "Consumers pay for 100%",
        ),
        ({"support": {"scheme": "cfd", "strike_per_mwh": 45}}, "lifo", ["At a strike of 45.00"], "At a price of"),
        (
            {"sites.north_wind.cost_rise_per_gw": 0},
            "firm",
            ["on uncurtailed revenue it has no end"],
            "MW on uncurtailed",
        ),
    ],
)
def test_the_words_follow_the_rules_in_force(overrides, regime, said, unsaid):
    scenario = load_scenario("textbook", {"years": 3, "developers": {"count": 5, "project_mw": 100}, **overrides})
    html = compare(scenario, regime).to_html()
    assert [words for words in (*said, unsaid) if words in html] == said


def test_damaged_results_give_a_message_and_keep_the_report(out, tmp_path):
    folder = Path(shutil.copytree(out, tmp_path / "copy"))
    (folder / "summary.csv").write_text("case\nlifo\n")
    with pytest.raises(InputError, match="damaged"):
        rebuild_report(folder)
    (folder / "week.csv").unlink()
    assert "has no week.csv" in run("report", folder).stderr
    assert run("report", tmp_path).exit_code == 2
    assert (folder / "report.html").read_bytes() == (out / "report.html").read_bytes()


def test_a_replay_that_is_too_large_is_thinned_and_says_so(out, tmp_path, monkeypatch):
    monkeypatch.setattr(report_page, "_MOST_REPLAY_BYTES", 60_000)
    html = rebuild_report(shutil.copytree(out, tmp_path / "copy")).read_text(encoding="utf-8")
    assert "shows one year in" in html
    assert html.rindex("</template>") - html.index("<template") < 75_000


def test_the_recorded_figures_equal_the_closed_forms(out):
    """Availability is above a in a share (1 - a) / 1.5 of hours, for a of 0.4 or more."""
    curves, links = table(out, "curves"), table(out, "replay_links").query("year == 12").set_index("case")
    new_mw = table(out, "summary").set_index("case")["new_mw"]
    assert links.loc["pro_rata", "congested_share"] == pytest.approx((1 - 1000 / new_mw["pro_rata"]) / 1.5, abs=1e-3)
    assert links.loc["tnuos", "capacity_mw"] == 1000 + links.loc["tnuos", "added_mw"] > 1000

    curves = curves[curves["new_mw"].between(1, 2500)]
    over = np.maximum(1 - 1000 / curves["new_mw"], 0)
    lost = {"levelised_cost": 0, "average_cost": over**2 / 3, "marginal_cost": over * (2 - over) / 3}
    for case, share in lost.items():
        expected = (55 * 8760 * (0.4 - share) + 0 * over)[curves["case"] == case]
        assert curves[curves["case"] == case]["margin_per_mw_year"].tolist() == pytest.approx(list(expected), rel=1e-3)

    week = table(out, "week").groupby(["case", "cohort"])[["available_mw", "lost_mw", "compensated_mw"]].sum()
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


def test_the_workbook_has_every_table_and_no_formula(out):
    book = openpyxl.load_workbook(out / "summary.xlsx")
    assert book.sheetnames == [*NAMES, *OF_REPORT, "notes"]
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} == {"s", "n", "b"}
    assert (book["capacity"]["B2"].value, book["links"]["B2"].value) == (SITE, LINK)
    pd.testing.assert_frame_equal(
        pd.read_excel(out / "summary.xlsx", engine="openpyxl"), table(out, "summary"), check_dtype=False
    )


def test_the_example_notebook_runs_and_shows_its_result(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "first_study.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output["data"].get("text/html", "") for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any('class="cases"' in html and "lifo gives the most welfare" in html for html in shown)
    assert len(list(tmp_path.rglob("report.html"))) == 1


@pytest.mark.parametrize("pricing", ["zonal", "national"])
def test_the_week_shows_a_cut_as_paid_for_only_if_something_is_paid(pricing):
    keys = {"years": 1, "developers": {"count": 4}, "sites.north_wind.existing_mw": 1500, "market.pricing": pricing}
    result = compare(load_scenario("textbook", keys), "firm")
    lost, paid = result.week[["lost_mw", "compensated_mw"]].sum()
    assert lost > 0
    assert paid / lost == (result.summary.loc["firm", "compensation"] > 0) == (pricing == "national")


def test_a_figure_is_rounded_alike_whatever_its_type():
    assert number(np.float64(47.465), 2) == number(47.465, 2) == "47.47"
