"""`gridentry new` writes a study that is ready to check and to edit."""

import json
import re
from pathlib import Path

import jsonschema
import pytest

from abm.scenario.files.parsing import parse_yaml
from abm.scenario.load import BUILT_IN
from tests.helpers.studies import run


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_new_study_is_the_built_in_one_with_comments_and_its_options_switch_on(name):
    assert run("new", "mine", "--from", name).exit_code == 0
    text, built_in = Path("mine/study.yaml").read_text(), BUILT_IN[name].read_text()
    assert parse_yaml(text, "") == parse_yaml(built_in, "")
    assert text.count("\n#") > built_in.count("\n#") + 15
    switched = re.sub(r"^# (?=\w+: \{)", "", text, flags=re.MULTILINE)
    Path("mine/study.yaml").write_text(switched)
    keys = json.loads(json.dumps(parse_yaml(switched, ""), default=str))
    schema = json.loads(Path("mine/scenario.schema.json").read_text())
    jsonschema.Draft202012Validator(schema).validate(keys)
    checked = run("check", "mine/study.yaml").stdout
    assert "is a valid scenario" in checked
    assert max(map(len, checked.splitlines())) <= 100
    assert "--force" in run("new", "mine").stderr
