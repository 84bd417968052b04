"""Scenario files, overrides and hourly series: what they mean, and how bad ones are refused."""

import copy
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abm import InputError, load_scenario
from abm.scenario.files.document import parse_settings, parse_yaml
from abm.scenario.load import BUILT_IN

SCENARIO = """\
format: 1
zones:
  NO: {}
  england_wales:
    demand_mw: {file: hours.csv, column: demand}
links:
  B.6: {between: [NO, england_wales], capacity_mw: 100}
sites:
  wind:
    zone: NO
    availability: {file: hours.csv, column: wind}
    fixed_cost_per_mw_year: 1e5
market: {hub: england_wales}
"""
HOURS = "time,demand,wind\n2024-01-31T22:00+10:00,50,0\n2024-01-31T23:00+10:00,60,0.25\n2024-02-01T00:00+10:00,70,0.5\n"
WIND, DEMAND = ("sites", "wind", "availability"), ("zones", "england_wales", "demand_mw")


@pytest.fixture
def load(tmp_path):
    def load(*settings, scenario=SCENARIO, hours=HOURS, encoding="utf-8", **files):
        for name, text in {"study.yaml": scenario, "hours.csv": hours}.items():
            (tmp_path / name).write_bytes(text.encode(encoding))
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return load_scenario(tmp_path / "study.yaml", parse_settings(settings))

    return load


def test_a_fault_is_named_by_file_line_key_cause_and_mend(load):
    with pytest.raises(InputError) as error:
        load(scenario=SCENARIO.replace("zone: NO", "zone: england"))
    assert str(error.value) == (
        'study.yaml, line 10: sites.wind.zone is "england", which is not a zone. Did you mean "england_wales"?'
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("fixed_cost_per_mw_year", "fixed_cost_per_mw", r'line 12: .*not a known key.*"fixed_cost_per_mw_year"'),
        ("column: wind", "colum: wind", r'line 11: sites.wind.availability.colum is not.*"column"'),
        ("capacity_mw: 100", "capacity_mw: -100", r"line 7: links.B.6.capacity_mw is -100. It must be 0 or more"),
        ("capacity_mw: 100", "capacity_mw: .nan", "capacity_mw is NaN. It must be a finite number"),
        ("capacity_mw: 100", "capacity_mw: .inf", "finite number"),
        ("capacity_mw: 100", "capacity_mw: true", "is true. It must be a plain number"),
        ("capacity_mw: 100", "capacity_mw: 1,900", "links.B.6 has a stray 900. Write numbers without commas"),
        ("1e5", "100,000", 'is "100,000". It must be a plain number'),
        ("[NO, england_wales]", "[NO, france]", r'line 7: .*"france", which is not a zone'),
        ("[NO, england_wales]", "[NO, NO]", "to itself"),
        ("[NO, england_wales]", "[NO]", "has 1 entries. It needs 2"),
        ("hours.csv, column: wind", "hour.csv, column: wind", r'line 11: .*no file .*Did you mean "hours.csv"'),
        ("column: wind", "column: wnd", r'hours.csv has no column "wnd". Did you mean "wind"'),
        ("format: 1\n", "", "format is missing"),
        ("format: 1", "format: 2", "Upgrade gridentry"),
        ("  NO: {}", "  NO: {}\n  NO: {}", 'line 4: found duplicate key "NO"'),
        ("  NO: {}", "\tNO: {}", "line 3: .*spaces, not tabs"),
        ("market: {hub: england_wales}", "", "market.hub is missing"),
        ("    zone: NO\n", "", "line 9: sites.wind.zone is missing"),
        ("1e5", "!!python/object/apply:os.getcwd []", "must be a plain number"),
        (SCENARIO, "", "is not a scenario"),
    ],
)
def test_bad_scenarios(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(scenario=SCENARIO.replace(old, new))


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("market.pricing=nodal", "changed by --set: market.pricing is \"nodal\". It must be 'national', 'hub' or"),
        ("market.snsp_limit=75", "1 or less"),
        ("support.scheme=cfd", "strike_per_mwh is missing"),
        ("links.B7.capacity_mw=5", r"changed by --set: links.B7.between is missing.*had no .B7.*B.6"),
        ("links.B.6.capacity_mw.scale=2", "single value 100"),
        ("links.B.6.between.2=x", "list of 2"),
        ("sites.wnid=null", "has no sites.wnid to remove"),
        ("years", "there is no value"),
        ("years=[1", "not valid YAML"),
        ("years=2.5", "whole number"),
        ("sites.wind.availability=40", "between 0 and 1"),
        ("sites.wind.availability.scale=3", "is 1.5 at line 4 of hours.csv, once scaled"),
        ("sites.wind.availability.mean=0.7", "out of reach"),
        ("sites.wind.availability={duration_slope: 2, scale: 1, mean: 0.3}", "both scale and mean"),
        ("sites.wind.availability.duration_slope=2", "exactly one of"),
        ("sites.wind.availability={by_month: [1, 1]}", "needs 12"),
        ("sites.wind.availability={synthetic: gb, column: solar}", "need a whole year"),
        ("links.B.6.expansion=[{cost_per_mw_year: 5}, {cost_per_mw_year: 6}]", "step with no end"),
        ("links.B.6.expansion=[{cost_per_mw_year: 5, up_to_mw: 9}, {cost_per_mw_year: 4}]", "may not fall"),
        ("links.B.6.expansion=[{cost_per_mw_year: 5, up_to_mw: 9}, {cost_per_mw_year: 6, up_to_mw: 3}]", "above 9"),
        ("links.B.6.expansion=[{cost: 5}]", 'Did you mean "cost_per_mw_year"'),
    ],
)
def test_bad_settings(load, setting, message):
    with pytest.raises(InputError, match=message):
        load(setting)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",60,", ",x,", 'study.yaml, line 5: zones.england_wales.demand_mw: hours.csv, line 3: demand is "x"'),
        (",60,", ",-60,", "is -60 at line 3 of hours.csv"),
        (",0.25", ",25", "is 25 at line 3 of hours.csv. An availability is a share.*`capacity_mw`"),
    ],
)
def test_a_fault_in_a_file_is_named_with_its_key(load, old, new, message):
    with pytest.raises(InputError, match=message):
        load(hours=HOURS.replace(old, new))


def test_a_series_with_no_times_must_be_as_long_as_the_others(load):
    with pytest.raises(InputError, match=r"other.csv has 2 hours, but demand in hours.csv has 3"):
        load("sites.wind.availability.file=other.csv", other="wind\n0\n1\n")


def test_two_unlimited_markets_have_no_national_price(load):
    markets = "zones.NO.outside_market.price=10", "zones.england_wales.outside_market.price=20"
    with pytest.raises(InputError, match="no national price"):
        load(*markets)
    assert load(*markets, "market.pricing=zonal").hours == 3


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows_read_the_same(load, encoding):
    scenario = load(scenario=SCENARIO.replace("\n", "\r\n"), hours=HOURS.replace("\n", "\r\n\r\n"), encoding=encoding)
    assert scenario.hourly[DEMAND].tolist() == [50, 60, 70]


def test_a_code_page_and_backslashes_are_read_and_the_guess_is_said(load, tmp_path):
    text = SCENARIO.replace("hours.csv", f"..\\{tmp_path.name}\\hours.csv") + "name: Éire\n"
    scenario = load(scenario=text, encoding="cp1252")
    assert (scenario.name, scenario.hours) == ("Éire", 3)
    assert "Western European" in scenario.warnings[0]


def test_months_follow_the_records_own_clock(load):
    scenario = load(f"links.B.6.capacity_mw={{by_month: {list(range(1, 13))}, scale: 10}}")
    assert scenario.hourly["links", "B.6", "capacity_mw"].tolist() == [10, 10, 20]
    with pytest.raises(InputError, match="needs the date of each hour"):
        load(f"links.B.6.capacity_mw={{by_month: {[1] * 12}}}", hours="demand,wind\n1,1\n")


def test_a_leap_year_across_clock_changes_is_read_whole(load):
    stamps = [datetime(2024, 1, 1, tzinfo=UTC) + timedelta(hours=hour) for hour in range(8784)]
    local = [stamp.astimezone(timezone(timedelta(hours=int(3 < stamp.month < 11)))) for stamp in stamps]
    scenario = load(hours="Time,demand,wind\n" + "".join(f"{stamp.isoformat()},1,1\n" for stamp in local))
    assert (scenario.hours, scenario.warnings) == (8784, ())


def test_a_mean_scales_a_series_but_raises_an_availability_by_a_power(load):
    scenario = load("zones.england_wales.demand_mw.mean=120", f"sites.wind.availability.mean={(0.5 + 0.5**0.5) / 3}")
    assert scenario.hourly[DEMAND] == pytest.approx([100, 120, 140])
    assert scenario.hourly[WIND] == pytest.approx([0, 0.5, 0.5**0.5])
    assert load("sites.wind.availability.mean=0.125").hourly[WIND] == pytest.approx([0, 0.125, 0.25])


def test_a_setting_changes_one_use_of_an_alias_and_null_removes_a_key(load):
    text = SCENARIO.replace("  wind:", "  wind: &wind").replace(
        "market:", "  twin: *wind\n  third: {<<: *wind}\nmarket:"
    )
    sites = load("sites.twin.existing_mw=5", "sites.third=null", scenario=text).spec.sites
    assert {name: site.existing_mw for name, site in sites.items()} == {"wind": 0, "twin": 5}


def test_overrides_take_numpy_numbers():
    assert load_scenario("textbook", {"years": np.int64(3)}).spec.years == 3


@pytest.mark.parametrize("arguments", [({"format": 1},), ("textbook", ["years=3"])])
def test_arguments_of_the_wrong_kind_are_refused(arguments):
    with pytest.raises(InputError, match=r"needs a file|must map keys"):
        load_scenario(*arguments)


@pytest.mark.parametrize("name", BUILT_IN)
def test_built_in_scenarios_raise_no_doubts(name):
    assert load_scenario(name).warnings == ()


def test_aliases_cannot_blow_up(load):
    bomb = "".join(f"k{n}: &k{n} [{', '.join([f'*k{n - 1}' if n else '1'] * 9)}]\n" for n in range(12))
    with pytest.raises(InputError, match="too large"):
        load(scenario=bomb)


@pytest.mark.parametrize(
    ("setting", "warning"),
    [
        ("name=x", "not a whole number of years"),
        ("links=null", "No link joins NO to the hub"),
        ("support.strike_per_mwh=50", "strike_per_mwh has no effect"),
        ("plants.gas={zone: NO, capacity_mw: 9, variable_cost_per_mwh: 0.07}", "not per kW or kWh"),
        ("plants.gas={zone: NO, capacity_mw: 9, variable_cost_per_mwh: 70, tco2_per_mwh: 370}", "tonnes, not kg"),
        ("links.B.6.expansion=[{cost_per_mw_year: 30}]", "almost free"),
        ("synthetic.seed=3", "have no effect"),
        ("zones.NO.outside_market.price=9000", "capped at market.value_of_lost_load"),
    ],
)
def test_doubtful_input_is_pointed_out(load, setting, warning):
    assert any(warning in one for one in load(setting).warnings)


def test_an_unknown_name_lists_the_built_in_scenarios():
    with pytest.raises(InputError, match="gb, gb_2035, ireland, queensland, textbook"):
        load_scenario("france")


def keys_of(node, path=()):
    inner = node.items() if isinstance(node, dict) else enumerate(node) if isinstance(node, list) else ()
    return [
        found for key, value in inner for found in (".".join((*path, str(key))), *keys_of(value, (*path, str(key))))
    ]


JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["file", "column", "mean", "x"]), inner)
    ),
    max_leaves=4,
)


@given(st.sampled_from(keys_of(parse_yaml(BUILT_IN["textbook"].read_text(), ""))), JUNK)
@settings(max_examples=300)
def test_any_value_for_any_key_gives_a_scenario_or_a_message_that_names_the_file(key, value):
    try:
        scenario = load_scenario("textbook", {key: copy.deepcopy(value)})
    except InputError as error:
        assert "textbook.yaml" in str(error)
    else:
        assert not any(np.isnan(values).any() for values in scenario.hourly.values())
