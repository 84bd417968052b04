"""A bad key is refused with a message that names the file, the line, the cause and the mend."""

import copy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abm import InputError, load_scenario
from abm.scenario.load import BUILT_IN, read_document, scenario_of
from tests.helpers.files import saved
from tests.helpers.studies import SCENARIO, TEXTBOOK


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


def test_two_unlimited_markets_have_no_national_price(load):
    markets = "zones.NO.outside_market.price=10", "zones.england_wales.outside_market.price=20"
    with pytest.raises(InputError, match="no national price"):
        load(*markets)
    assert load(*markets, "market.pricing=zonal").hours == 3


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


def keys_of(node, parents=()):
    """Yields the dotted key of everything at any depth of nested dicts and lists."""
    if isinstance(node, dict | list):
        for name, value in node.items() if isinstance(node, dict) else enumerate(node):
            key = (*parents, str(name))
            yield ".".join(key)
            yield from keys_of(value, key)


# Parsing takes most of the time of loading, so it is done once for all the cases.
PARSED_TEXTBOOK = read_document(BUILT_IN["textbook"])
JUNK = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["file", "column", "mean", "x"]), inner)
    ),
    max_leaves=4,
)


@given(st.sampled_from(list(keys_of(PARSED_TEXTBOOK.data))), JUNK)
@settings(max_examples=300)
def test_any_value_for_any_key_gives_a_scenario_or_a_message_that_names_the_file(key, value):
    document = copy.deepcopy(PARSED_TEXTBOOK)
    try:
        document.override(key, value)
        scenario = scenario_of(document, BUILT_IN["textbook"], "textbook")
    except InputError as error:
        assert "textbook.yaml" in str(error)
    else:
        assert not any(np.isnan(values).any() for values in scenario.hourly.values())
