"""No text in a scenario file runs code or crashes the parser."""

import contextlib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abm import InputError, load_scenario
from tests.helpers.files import saved
from tests.helpers.studies import TEXTBOOK


def test_a_tag_runs_no_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = TEXTBOOK.replace("Textbook two-zone case", '!!python/object/apply:os.mkdir ["ran"]')
    with pytest.raises(InputError, match="name"):
        load_scenario(saved(tmp_path, [text], "study.yaml"))
    assert not Path("ran").exists()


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
        start = int(where * len(text))
        text = text[:start] + piece + text[start + length :]
    with contextlib.suppress(InputError):
        assert load_scenario(saved(tmp_path_factory.getbasetemp(), [text], "fuzz.yaml")).hours == 8760
