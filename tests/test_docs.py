"""The manual's examples run, and its references are complete."""

import re
from pathlib import Path

import pytest
from pydantic import BaseModel

from abm import load_scenario
from abm.scenario import schema
from experiments import compare
from experiments.tables import NAMES

ROOT = Path(__file__).parent.parent


def page(name):
    return (ROOT / name).read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def words_in_code(name):
    return {word for code in re.findall(r"`([^`\n]+)`", page(name)) for word in re.findall(r"\w+", code)}


@pytest.mark.parametrize("code", blocks("README.md", "python") + blocks("docs/python.md", "python"))
def test_python_examples_run(code, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    assert "wind" in capsys.readouterr().out


def test_the_example_scenario_runs_and_every_column_is_described(tmp_path):
    (tmp_path / "example.yaml").write_text(blocks("docs/scenarios.md", "yaml")[0])
    result = compare(load_scenario(tmp_path / "example.yaml"))
    assert len(result.warnings) == 1
    assert {column for name in NAMES for column in getattr(result, name)} <= words_in_code("docs/outputs.md")


def test_every_scenario_key_is_described():
    sections = [one for one in vars(schema).values() if isinstance(one, type) and issubclass(one, BaseModel)]
    assert {key for section in sections for key in section.model_fields} <= words_in_code("docs/scenarios.md")
