"""What the browser tests of report.html and of the live page share."""

import pandas as pd
from playwright.sync_api import expect

from abm import load_scenario
from abm.scenario.files.writing import to_yaml
from abm.scenario.load import portable_keys

# Names that would run as HTML, as a template or as a spreadsheet's formula, were they not escaped.
IMAGE, SCRIPT = "<img src=x onerror=alert(1)>", "</script>"
SITE, LINK, REGIME = '=1+1 "{{7*7}}"', "'-<b>NA</b>", "<i>own</i>"
expect.set_options(timeout=30_000)


def hostile_textbook(folder):
    """Writes the textbook case, with names that a page or a spreadsheet could take for code."""
    keys = portable_keys(load_scenario("textbook", {"developers": {"count": 4, "project_mw": 100}, "years": 12}))
    keys["name"], keys["market"]["hub"] = f"{SCRIPT}{IMAGE}", SCRIPT
    keys["zones"] = dict(zip([IMAGE, SCRIPT], keys["zones"].values(), strict=True))
    keys["links"] = {LINK: keys["links"]["border"] | {"between": [IMAGE, SCRIPT]}}
    keys["sites"] = {SITE: keys["sites"]["north_wind"] | {"zone": IMAGE, "technology": f"wind {IMAGE}"}}
    keys["regimes"] = {REGIME: {"base": "firm", "firm_share": 0.5}}
    (folder / "study.yaml").write_text(to_yaml(keys, []), encoding="utf-8")
    return folder / "study.yaml"


def table(folder, name):
    """Reads one table from a folder of saved results."""
    return pd.read_csv(folder / f"{name}.csv")


def expect_year(page, years, year, regimes):
    """Checks that the map cards show these regimes' rows of years.csv for one year."""
    cards = page.locator(".with-map:visible")
    expect(cards.locator("h3")).to_have_text(regimes)
    for position, regime in enumerate(regimes):
        row = years.set_index(["case", "year"]).loc[regime, year]
        figures = [f"{row.new_mw:,.0f}", f"{row.curtailed_share:.1%}", f"{row.consumer_price:.2f}"]
        expect(cards.nth(position).locator("[data-figure]:not([data-figure=welfare_gain])")).to_have_text(figures)
        welfare, unit = cards.nth(position).locator("dd").last.inner_text().split()[:2]
        assert welfare == f"{row.welfare_gain / {'million': 1e6, 'thousand': 1e3}[unit]:,.1f}"


def expect_names_as_text(page):
    """Checks that the page shows the hostile names as text, and made no element of them."""
    assert page.title().startswith(f"{SCRIPT}{IMAGE}")
    expect(page.locator("h1")).to_have_text(f"{SCRIPT}{IMAGE}")
    expect(page.locator(".map").first.locator(".zone-name")).to_contain_text([IMAGE, SCRIPT])
    expect(page.locator(".map").first.locator(".link-name")).to_contain_text(LINK)
    assert page.locator("img[src=x], b:text-is('NA'), i:text-is('own')").count() == 0
