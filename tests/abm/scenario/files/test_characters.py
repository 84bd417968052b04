"""An error that comes of an invisible or look-alike character names it, with its line."""

import pytest

from abm import InputError, load_scenario
from experiments.sweeps.experiment import read_experiment
from tests.helpers.files import saved

SCENARIO = """format: 1
zones:
  north:
    demand_mw: 100
plants:
  gas: {zone: north, capacity_mw: 900, variable_cost_per_mwh: 50}
sites:
  wind:
    zone: north
    availability: 0.3
    fixed_cost_per_mw_year: 100000
"""


def load_edited(folder, old, new, overrides=None):
    return load_scenario(saved(folder, [SCENARIO.replace(old, new, 1)], "study.yaml"), overrides)


@pytest.mark.parametrize(
    ("old", "new", "line", "name"),
    [
        ("format: ", "format:\xa0", 1, r"no-break space \(U\+00A0\) at column 8"),
        ("demand_mw: ", "demand_mw:\xa0", 4, "no-break space"),
        ("capacity_mw: ", "capacity_mw:\xa0", 6, "no-break space"),
        ("availability: ", "availability:\u202f", 10, "narrow no-break space"),
        ("100000", "100\xa0000", 11, "no-break space"),
        ("    availability", "\xa0\xa0\xa0\xa0availability", 10, "no-break space"),
        ("  north:", "  north\u200b:", 3, "zero width space"),
        ("  north:", "  n\u043erth:", 3, "cyrillic small letter o"),
        ("plants:", "pla\xadnts:", 5, "soft hyphen"),
        ("sites:", "\ufeffsites:", 7, "zero width no-break space"),
        ("demand_mw: ", "demand_mw\uff1a ", 4, "fullwidth colon"),
        ("availability: ", "availability\uff1a ", 10, "fullwidth colon"),
        ("mwh: 50", "mwh: \u221250", 6, "minus sign"),
        ("zone: north\n", "zone: \u201cnorth\u201d\n", 9, "left double quotation mark"),
        ("0.3", "0.3\x07", 10, "control character"),
    ],
)
def test_the_character_and_its_line_are_named(old, new, line, name, tmp_path):
    with pytest.raises(InputError, match=f"Line {line} has a {name}"):
        load_edited(tmp_path, old, new)


def test_it_is_named_in_an_experiment_and_in_a_setting(tmp_path):
    with pytest.raises(InputError, match="Line 2 has a no-break space"):
        read_experiment(saved(tmp_path, ["format: 1", "scenario:\xa0textbook"], "sweep.yaml"))
    with pytest.raises(InputError, match="It has a minus sign"):
        load_edited(tmp_path, "", "", {"plants.gas.variable_cost_per_mwh": "\u22125"})


def test_prose_and_comments_may_hold_them_and_take_no_blame(tmp_path):
    prose = "format: 1  # note:\xa0this\nname: The grid\u2019s 5\xa0GW \u2013 a study\n"
    assert not any("U+" in one for one in load_edited(tmp_path, "format: 1\n", prose).warnings)
    with pytest.raises(InputError, match=r"^(?!.*U\+).*availability"):
        load_edited(tmp_path, "format: 1\n", prose, {"sites.wind.availability": 7})
    with pytest.raises(InputError, match=r"^(?!.*U\+).*years"):
        load_edited(tmp_path, "format: 1\n", f"{prose}years: many\n")


def test_one_that_does_not_stop_the_scenario_gets_a_warning(tmp_path):
    assert "name has a zero width space" in load_edited(tmp_path, "zones:", "name: a\u200bb\nzones:").warnings[0]
