"""The notes that a comparison's figures share."""

import textwrap

from experiments.comparison.view import View
from experiments.output.scenario_notes import LINE_LETTERS, scenario_notes


def footnotes(view: View) -> list[str]:
    """What an image must say about the scenario and the runs, a line each, as it may be seen without the report."""
    return [*scenario_notes(view.scenario), *(textwrap.shorten(note, LINE_LETTERS) for note in view.figure_notes)]
