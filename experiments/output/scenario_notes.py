"""What every report and figure says about its scenario: where the data came from, and which keys were changed."""

import textwrap
from collections.abc import Iterator

from abm import Scenario

LINE_LETTERS = 130
"""A note of so many letters fits on one line under a figure."""


def changes_note(scenario: Scenario) -> str:
    """Lists the keys that were overridden. It is empty if none was."""
    return f"Changed: {'; '.join(scenario.changes)}" if scenario.changes else ""


def data_note(scenario: Scenario) -> str:
    """Says where the hourly data came from, and whether it was observed."""
    return {
        "synthetic": "SYNTHETIC hourly data, not observations",
        "partly synthetic": "Partly SYNTHETIC hourly data, not all observations",
        "files": "Hourly data from files",
        "formula": "Hourly data from formulas, not observations",
    }[scenario.data]


def scenario_notes(scenario: Scenario) -> list[str]:
    """The lines at the foot of a figure that name the scenario, its data and its changed keys."""
    about = f"{textwrap.shorten(scenario.name, 80)}. {data_note(scenario)}."
    return [about, *textwrap.wrap(changes_note(scenario), LINE_LETTERS, max_lines=3)]


def data_warnings(scenario: Scenario) -> Iterator[str]:
    """The scenario's own warnings, after one for synthetic data if it has any."""
    if "synthetic" in scenario.data:
        yield f"The hourly data is {scenario.data}. Use real series before quoting a figure in advice."
    yield from scenario.warnings
