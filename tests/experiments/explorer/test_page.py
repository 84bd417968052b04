"""The live page, served by the command and driven in a real browser."""

import re
import socket
import subprocess
import sys

import pytest
from playwright.sync_api import expect
from typer.testing import CliRunner

from abm import load_scenario
from experiments import compare
from experiments.explorer import server
from gridentry.cli.main import app
from tests.helpers.pages import IMAGE, LINK, REGIME, SITE, expect_names_as_text, expect_year, hostile_textbook

# The server reports any address that it looks up or connects to.
WATCHED = """
import sys
from gridentry.cli.main import app
events = "socket.connect", "socket.getaddrinfo", "socket.sendto"
sys.addaudithook(lambda event, args: event in events and print("reached for", args, file=sys.stderr))
app()
"""
# The page notes whether it ever said that it was busy, with its results faded.
WATCH_FOR_BUSY = """() => {
    const page = document.querySelector(".explorer"), style = (part) => getComputedStyle(page.querySelector(part));
    const look = () => { window.wasBusy ||= style("#busy").display != "none" && style(".run").opacity < 1; };
    new MutationObserver(look).observe(page, { attributeFilter: ["class"] });
}"""


@pytest.fixture
def served(tmp_path):
    study = hostile_textbook(tmp_path)
    command = [sys.executable, "-c", WATCHED, "explore", study, "--port", "0", "--no-browser", "--seed", "4"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield study, re.search(r"http://127\.0\.0\.1:\d+/", process.stdout.readline())[0]
        finally:
            process.terminate()
        assert process.stderr.read() == ""


def test_the_live_page_gives_what_compare_does(served, visit, tmp_path):
    study, url = served
    page, result = visit(url), compare(load_scenario(study), ["pro_rata", "lifo", REGIME], seed=4)
    status = page.locator("#status")

    def press(name, then):
        page.get_by_role("button", name=name, exact=True).click()
        expect(status).to_have_text(then)

    def choose(label, option):
        page.locator(".v-select", has=page.locator(f"label:text-is('{label}')")).click()
        page.get_by_role("option", name=option, exact=True).click()

    expect(status).to_have_text("Year 0 of 12")
    for year in (1, 2, 3):
        press("Step", f"Year {year} of 12")
    expect_year(page, result.years, 3, ["pro_rata", "lifo"])
    expect_names_as_text(page)
    press("By decision", "Year 3 of 12")
    press("Step", "Year 4 of 12, with 3 still to decide")
    expect(page.locator("[data-figure=new_mw]")).to_have_text(["1,300", "1,100"])
    expect(page.locator(".latest")).to_contain_text([f"100 MW at {SITE}, signed by", "turned a project down"])
    press("By year", "Year 4 of 12, with 3 still to decide")
    press("Step", "Year 4 of 12")
    expect_year(page, result.years, 4, ["pro_rata", "lifo"])

    page.get_by_label("Project (type to search)").fill("pro_rata 12")
    page.get_by_role("option", name=f"pro_rata 12: {SITE}, year 3").click()
    row = result.projects.query("case == 'pro_rata' and project == 12").iloc[0]
    profits = [f"{row[f'{when}_profit_per_year']:,.0f}" for when in ("expected", "realised")]
    expect(page.locator(".project tr", has=page.locator("th:text-is('Profit')")).locator("td")).to_have_text(profits)
    expect(page.locator(".run")).to_contain_text(f"at {SITE}, in {IMAGE}, in year 3")

    choose("with", REGIME)
    expect(status).to_have_text("Year 0 of 12")
    press("Step", "Year 1 of 12")
    expect_year(page, result.years, 1, ["pro_rata", REGIME])
    press("Reset", "Year 0 of 12")
    expect(page.locator("[data-figure=new_mw]")).to_have_text(["0", "0"])

    press("▶", "Year 1 of 12")
    page.evaluate(WATCH_FOR_BUSY)
    for _ in range(7):
        page.get_by_role("slider", name=f"Link {LINK}").press("ArrowLeft")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save as a scenario file").dispatch_event("click")
    expect(page.locator(".settings")).to_contain_text(f"links.{LINK}.capacity_mw=300")
    expect(status).to_have_text("Year 0 of 12")
    expect(page.locator("#busy")).to_be_hidden()
    assert page.evaluate("window.wasBusy")
    download.value.save_as(tmp_path / "saved.yaml")
    saved = load_scenario(tmp_path / "saved.yaml")
    assert saved.spec == load_scenario(study, {f"links.{LINK}.capacity_mw": 300}).spec
    press("Step", "Year 1 of 12")
    expect_year(page, compare(saved, ["pro_rata", REGIME], seed=4).years, 1, ["pro_rata", REGIME])

    assert page.request.get(url, headers={"Origin": "http://elsewhere.invalid"}).status == 403
    assert page.request.get(url, headers={"Host": "elsewhere.invalid"}).status == 403


def test_what_cannot_be_served_gets_one_line(monkeypatch):
    def message(*arguments):
        result = CliRunner().invoke(app, ["explore", "textbook", "--no-browser", *arguments], catch_exceptions=False)
        assert (result.exit_code, result.stderr.count("\n")) == (2, 1)
        return result.stderr

    assert "two regimes" in message("--regimes", "lifo")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Try --port 0" in message("--port", str(taken.getsockname()[1]))
    monkeypatch.setattr(server, "find_spec", lambda _: None)
    assert 'pip install ".[explore]"' in message()
