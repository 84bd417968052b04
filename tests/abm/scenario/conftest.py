import pytest

from abm import load_scenario
from abm.scenario.files.document import parse_settings
from tests.helpers.studies import HOURS, SCENARIO


@pytest.fixture
def load(tmp_path):
    """Loads a three-hour scenario, with settings as `--set` takes them. Any other keyword writes a CSV of its name."""

    def load(*settings, scenario=SCENARIO, hours=HOURS, encoding="utf-8", **files):
        for name, text in {"study.yaml": scenario, "hours.csv": hours}.items():
            (tmp_path / name).write_bytes(text.encode(encoding))
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text)
        return load_scenario(tmp_path / "study.yaml", parse_settings(settings))

    return load
