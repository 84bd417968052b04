"""What report.html says, and how it behaves in a real browser."""

import json
import shlex
import shutil
from html import unescape

import numpy as np
import pytest
from playwright.sync_api import expect

from experiments import compare, rebuild_report
from experiments.comparison import page as report_page
from tests.helpers.comparisons import run_command, short_textbook
from tests.helpers.pages import IMAGE, REGIME, SITE, expect_names_as_text, expect_year, table

REGIMES = ["pro_rata", "lifo", "firm", "tnuos", REGIME]


def test_the_replay_shows_the_saved_years_by_mouse_and_by_keyboard(visit, saved_results):
    page, years = visit((saved_results / "report.html").as_uri()), table(saved_results, "years")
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


def test_the_decisions_in_words_are_those_of_the_files(visit, saved_results):
    page, decisions = visit((saved_results / "report.html").as_uri()), table(saved_results, "decisions")
    page.get_by_role("slider", name="Year").fill("3")
    words, own = page.locator(".words[data-regime=lifo]"), decisions.query("case == 'lifo' and year == 3")
    signed, refused = own[own["signed"]], own[~own["signed"]].iloc[0]
    first, second, third = sorted(signed["developer"])
    expect(words).to_contain_text(f"300 MW at {SITE}, signed by developers {first}, {second} and {third}.")
    expect(words).to_contain_text(f"curtailment of {signed['expected_curtailed_share'].mean():.1%}")
    expect(words).to_contain_text(f"Developer {refused.developer} turned a project down")
    expect(words).to_contain_text(f"{-refused.expected_profit_per_year:,.0f} 1 less than its costs")


def test_the_tables_equal_the_files_names_stay_text_and_the_page_fits_a_phone(visit, saved_results):
    page, summary = visit((saved_results / "report.html").as_uri()), table(saved_results, "summary").set_index("case")
    assert page.locator("#findings li").count() == len(json.loads((saved_results / "run.json").read_text())["findings"])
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


def test_the_command_in_the_report_repeats_the_run(saved_results, tmp_path):
    html = (saved_results / "report.html").read_text(encoding="utf-8")
    command = shlex.split(unescape(html.partition('id="command">')[2].partition("</pre>")[0]))
    assert run_command(*command[1:], "--out", tmp_path, "--no-report", "--no-figures").exit_code == 0
    assert (tmp_path / "decisions.csv").read_bytes() == (saved_results / "decisions.csv").read_bytes()
    assert not (tmp_path / "report.html").exists()
    assert run_command("report", tmp_path).exit_code == 0
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == html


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
    scenario = short_textbook(100, **{"years": 3, "developers.count": 5, **overrides})
    html = compare(scenario, regime).to_html()
    assert [words for words in (*said, unsaid) if words in html] == said


def test_a_replay_that_is_too_large_is_thinned_and_says_so(saved_results, tmp_path, monkeypatch):
    monkeypatch.setattr(report_page, "_MAX_REPLAY_BYTES", 60_000)
    html = rebuild_report(shutil.copytree(saved_results, tmp_path / "copy")).read_text(encoding="utf-8")
    assert "shows one year in" in html
    assert html.rindex("</template>") - html.index("<template") < 75_000
