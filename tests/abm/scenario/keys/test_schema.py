"""The JSON Schema that editors use agrees with the keys."""

import json
import runpy

import jsonschema
import pytest

from abm.scenario.files.parsing import parse_yaml
from experiments.output.study_files import SCHEMA
from tests.helpers.studies import TEXTBOOK, run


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
    jsonschema.Draft202012Validator.check_schema(published)
    validator = jsonschema.Draft202012Validator(published)
    for old, new in (("capacity_mw", "capacity"), ("national", "nodal"), ("1000", "lots")):
        with pytest.raises(jsonschema.ValidationError):
            validator.validate(json.loads(json.dumps(parse_yaml(TEXTBOOK.replace(old, new), ""))))
