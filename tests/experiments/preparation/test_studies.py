"""The commands that set up a study: series, new, check, schema and fit. Also limits and safety."""

import contextlib
import json
import re
import runpy
from pathlib import Path

import jsonschema
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from abm import InputError, load_scenario
from abm.scenario.files.document import parse_yaml
from abm.scenario.load import BUILT_IN
from abm.series.clock import Clock
from experiments import compare, curtailment, fit, read_series
from experiments.output.study_files import SCHEMA
from gridentry.cli.main import app
from tests.helpers.files import DEMAND, lines, saved

TEXTBOOK = BUILT_IN["textbook"].read_text(encoding="utf-8")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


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


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["series", "hours.csv", "--out", "a.csv"], "Choose one with --column: demand, wind"),
        (["series", "hours.csv", "--column", "wind", "--stamps", "middle"], '--stamps is "middle"'),
        (["series", "hours.csv", "--column", "wind", "--out", "a.xlsx"], "does not end in .csv"),
        (["series", "hours.csv", "--column", "demand", "--availability"], "give its --capacity-mw."),
        (["series", "hours.csv", "--where", "wind"], "like --where REGION=QLD1"),
        (["series", "hour.csv"], 'Did you mean "hours.csv"'),
        (["series", "."], "is not a file"),
        (["new", "study", "--from", "france"], "gb, gb_2035"),
        (["check", "gb", "--set", "record.start=2024"], "like 2024-01-31"),
        (
            [
                "check",
                "gb",
                "--set",
                "zones.england_wales.demand_mw={file: hours.csv, column: demand, capacity_mw: 9000}",
            ],
            "only be an availability",
        ),
        (["fit", "hours.csv"], "needs a whole year"),
        (["fit", "gb"], "nothing to fit"),
        (["fit", "hours.csv", "--years", "101"], "more than 100"),
    ],
)
def test_bad_input_gives_one_line_and_writes_nothing(arguments, message, tmp_path):
    saved(tmp_path, lines())
    result = run(*arguments)
    assert (result.exit_code, result.stderr.count("\n"), [file.name for file in tmp_path.iterdir()]) == (
        2,
        1,
        ["hours.csv"],
    )
    assert message in result.stderr


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_new_study_is_the_built_in_one_with_comments_and_its_options_switch_on(name):
    assert run("new", "mine", "--from", name).exit_code == 0
    text, built_in = Path("mine/study.yaml").read_text(), BUILT_IN[name].read_text()
    assert parse_yaml(text, "") == parse_yaml(built_in, "")
    assert text.count("\n#") > built_in.count("\n#") + 15
    Path("mine/study.yaml").write_text(switched := re.sub(r"^# (?=\w+: \{)", "", text, flags=re.MULTILINE))
    keys = json.loads(json.dumps(parse_yaml(switched, ""), default=str))
    jsonschema.validate(keys, json.loads(Path("mine/scenario.schema.json").read_text()))
    checked = run("check", "mine/study.yaml").stdout
    assert "is a valid scenario" in checked
    assert max(map(len, checked.splitlines())) <= 100
    assert "--force" in run("new", "mine").stderr


def test_check_gives_the_scenarios_own_figures():
    assert re.search(r"north_wind +0 +- +40.0 +152,240 +43.45", run("check", "textbook").stdout)


def test_the_published_schema_is_current_and_catches_mistakes(request):
    def keys(schema):
        sections = {"": schema, **schema["$defs"]}
        return {
            (name, key): one.get("description")
            for name, section in sections.items()
            for key, one in section.get("properties", {}).items()
        }

    published = json.loads(run("schema").stdout)
    assert published == json.loads(SCHEMA.read_text())
    assert keys(published) == keys(
        runpy.run_path(str(request.config.rootpath / "scripts" / "make_schema.py"))["schema"]()
    )
    for old, new in (("capacity_mw", "capacity"), ("national", "nodal"), ("1000", "lots")):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(json.loads(json.dumps(parse_yaml(TEXTBOOK.replace(old, new), ""))), published)


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    """A year that stands for a user's own."""
    ireland, folder = load_scenario("ireland"), tmp_path_factory.mktemp("real")
    series = {"load": ireland.hourly["zones", "island", "demand_mw"], "wind": 4000 * ireland.sites[0].availability}
    times = pd.Index(Clock.of_plain_years(1).minutes.astype("datetime64[m]"), name="time")
    pd.DataFrame(series, times).assign(twin=series["load"], steady=times.hour).to_csv(folder / "hours.csv")
    text = (
        BUILT_IN["ireland"]
        .read_text()
        .replace("synthetic: ireland, column: demand_mw, mean: 5274", "file: hours.csv, column: load, scale: 1.1")
    )
    text = text.replace(
        "synthetic: ireland, column: wind, mean: 0.284", "file: hours.csv, column: wind, capacity_mw: 4000"
    )
    return saved(folder, [text], "study.yaml")


def test_a_fitted_scenario_has_more_weather_years_and_the_same_curtailment(real):
    result = run("fit", real, "--years", "3", "--out", "fitted")
    assert "2 of 2 series fit" in result.stdout
    assert {file.name for file in Path("fitted").iterdir()} == {
        "profile.json",
        "synthetic.csv",
        "fit.csv",
        "fit.txt",
        "fit.png",
        "study.yaml",
    }
    before, after = load_scenario(real), load_scenario("fitted/study.yaml")
    assert (after.hours, after.data, before.data) == (3 * 8760, "synthetic", "files")
    lost = [curtailment(one, {"wind": 10_000}, grow=[]).sites["average_curtailment"].item() for one in (before, after)]
    assert lost[1] == pytest.approx(lost[0], abs=0.003)
    from_csv = load_scenario(
        real,
        {
            f"{key}.file": str(Path("fitted/synthetic.csv").absolute())
            for key in ("zones.island.demand_mw", "sites.wind.availability")
        },
    )
    assert (from_csv.hours, from_csv.data) == (3 * 8760, "synthetic")
    Path("fitted/profile.json").write_text(Path("fitted/profile.json").read_text().replace("],\n[", "],\n[1,", 1))
    with pytest.raises(InputError, match=r"profile.json is not a synthetic profile"):
        load_scenario("fitted/study.yaml")


def test_a_table_is_fitted_whole_even_with_twins_and_a_series_that_follows_the_clock(real):
    result = fit(real.with_name("hours.csv"), years=2, seed=1)
    made = result.synthetic
    assert made["load"].to_numpy() == pytest.approx(made["twin"], rel=0.01)
    assert np.mean(made["steady"].round() == made.index.hour) > 0.8
    assert list(result.table["synthetic_mean"]) == pytest.approx(list(result.table["real_mean"]), rel=0.005)


def test_a_poor_fit_is_said_to_be(real):
    table = pd.read_csv(real.with_name("hours.csv"), usecols=["time"])
    table.assign(square=np.arange(8760) // 72 % 2 + np.arange(8760) % 7 / 70).to_csv("odd.csv", index=False)
    assert any("persistence gap is over" in warning for warning in fit("odd.csv", years=1).warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXTBOOK + "#" * 1_000_000, "1,000,000 bytes"),
        (TEXTBOOK + "x: " + "[" * 50_000, "too deeply nested"),
        (TEXTBOOK + "x: &x [*x]", "too deeply nested|not a known key"),
        (
            TEXTBOOK
            + "k0: &k0 {a: 1}\n"
            + "".join(f"k{n + 1}: &k{n + 1} {{<<: [{f'*k{n},' * 9}]}}\n" for n in range(30)),
            "not a known key",
        ),
        (TEXTBOOK.replace("zones:\n", "zones:\n" + "".join(f"  z{n}:\n" for n in range(500))), "502 entries"),
        (TEXTBOOK.replace("count: 20", "count: 10000, projects_per_year: 4"), "1,200,000 projects"),
    ],
    ids=range(6),
)
def test_past_a_limit_a_scenario_is_refused(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load_scenario(saved(tmp_path, [text], "big.yaml"))


def test_forty_weather_years_and_a_hundred_zones_load():
    zones = {f"zones.z{n}": {"demand_mw": 5} for n in range(98)}
    scenario = load_scenario("textbook", {"synthetic.years": 40, **zones})
    assert (scenario.hours, len(scenario.zones)) == (350_400, 100)


def test_a_tag_runs_no_code(tmp_path):
    text = TEXTBOOK.replace("Textbook two-zone case", '!!python/object/apply:os.mkdir ["ran"]')
    with pytest.raises(InputError, match="name"):
        load_scenario(saved(tmp_path, [text], "study.yaml"))
    assert not Path("ran").exists()


def test_a_name_stays_text_in_every_table_and_forms_no_path(tmp_path):
    text = TEXTBOOK.replace("north_wind", '"=1+1"').replace("border", '"@x/../../y"').replace("north", '"-n"')
    changes = {"years": 1, "developers.project_mw": 500, "regimes": {"+a": {"base": "firm"}}}
    scenario = load_scenario(saved(tmp_path, [text], "study.yaml"), changes)
    compare(scenario, ["+a"]).save("out", figures=False), curtailment(scenario, grow=[]).save("out", figures=False)
    tables = [pd.read_csv(file, dtype=str, header=None) for file in Path("out").glob("*.csv")]
    cells = {cell for table in tables for cell in table.to_numpy().ravel() if isinstance(cell, str)}
    assert {"'=1+1", "'@x/../../y", "'-n", "'+a"} <= cells
    assert [cell for cell in cells if re.match(r"[=+@]|-\D", cell)] == []
    assert {file.name for file in tmp_path.iterdir()} == {"out", "study.yaml"}


PIECES = [
    "",
    ":",
    "-",
    " ",
    "\n",
    "\t",
    "{",
    "]",
    "&a ",
    "*a",
    "!!set ",
    "!!binary ",
    "<<: ",
    "? ",
    "'",
    "\0",
    "1e999",
    "~",
    "%",
    "2024-01-01",
]


@settings(max_examples=150)
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.sampled_from(PIECES)), min_size=1, max_size=3))
def test_a_damaged_scenario_file_gives_a_scenario_or_a_message(tmp_path_factory, edits):
    text = TEXTBOOK[TEXTBOOK.index("format") :]
    for where, length, piece in edits:
        text = text[: (at := int(where * len(text)))] + piece + text[at + length :]
    with contextlib.suppress(InputError):
        assert load_scenario(saved(tmp_path_factory.getbasetemp(), [text], "fuzz.yaml")).hours == 8760


def seasonal(start, end):
    """Its mean over a year is 0.51, and it peaks just over 1."""
    times = pd.date_range(start, end, freq="h", inclusive="left", name="time")
    noise = np.random.default_rng(0).uniform(-0.21, 0.21, len(times))
    pd.Series(0.51 + 0.3 * np.cos(2 * np.pi * times.day_of_year / 365) + noise, times, name="value").to_csv("wind.csv")
    return "wind.csv"


@pytest.mark.parametrize("span", [("2022-10", "2024-04"), ("2022-04", "2023-10")])
def test_a_fit_to_a_year_and_a_half_weights_the_seasons_evenly_and_serves_as_an_availability(span):
    result = fit(seasonal(*span), years=1)
    assert result.synthetic["value"].mean() == pytest.approx(0.51, abs=0.005)
    assert "Only whole years are fitted" in " ".join(result.warnings)
    result.save("fitted", figures=False)
    made = {"synthetic": str(Path("fitted/profile.json").absolute()), "column": "value"}
    scenario = load_scenario("textbook", {"sites.north_wind.availability": made})
    assert scenario.sites[0].availability.max() == 1
    assert "is clipped" in " ".join(scenario.warnings)


def test_synthetic_series_over_two_winters_and_one_summer_keep_their_seasons():
    demand = {"file": seasonal("2022-10", "2024-04"), "scale": 60_000}
    uneven = load_scenario("gb", {"zones.england_wales.demand_mw": demand})
    key, months = ("sites", "solar", "availability"), uneven.clock.month
    usual = pd.Series(load_scenario("gb").hourly[key]).groupby(Clock.of_plain_years(1).month).mean()
    assert uneven.hourly[key].mean() == pytest.approx(usual[months].mean(), rel=0.03)


def test_a_clean_file_in_utc_keeps_the_synthetic_sun_at_local_noon():
    local = {"file": seasonal("2023", "2024"), "timezone": "UTC+10"}
    read_series("wind.csv", timezone="UTC+10").save("clean.csv")
    source, clean = (
        load_scenario("queensland", {"zones.queensland.outside_market.price": form})
        for form in (local, {"file": "clean.csv"})
    )
    for one, other in zip(source.sites, clean.sites, strict=True):
        assert np.array_equal(one.availability, other.availability)
    assert "taken to follow UTC+10. If the place keeps another clock, set record.timezone" in " ".join(clean.warnings)
