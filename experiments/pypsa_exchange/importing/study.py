"""Writes a draft as a study's two files, study.yaml and hours.csv, and loads a scenario from them."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from abm import InputError, Scenario, load_scenario
from abm.scenario.files.writing import to_yaml
from experiments.output.study_files import STUDY
from experiments.pypsa_exchange.importing.converting.draft import HOURS_FILE, Draft, Keys


@dataclass(frozen=True, eq=False)
class Study:
    """The contents of study.yaml and of hours.csv."""

    keys: Keys
    hours: pd.DataFrame

    @classmethod
    def of(cls, draft: Draft) -> "Study":
        """The draft without its empty sections, and with the network's dates if it has any."""
        keys = {key: value for key, value in draft.keys.items() if value}
        times = draft.components.times()
        time_column = {"hour": range(1, draft.components.hours + 1)} if times is None else {"time": times}
        origin_column = {"data": "synthetic"} if "synthetic" in str(draft.export_record.get("data")) else {}
        if times is not None and draft.columns:
            keys["record"] = {"timezone": "UTC"}
            # Times from 01:00 to midnight look as if they mark the end of each hour, but PyPSA's mark its start.
            if times[0].hour == 1 and times[-1].hour == 0:
                for series in _series_in_file(keys):
                    series["stamps"] = "start"
        return cls(keys, pd.DataFrame({**time_column, **draft.columns, **origin_column}))

    def write(self, folder: Path, comments: Sequence[str] = ()) -> None:
        """Writes both files, with `comments` at the head of study.yaml."""
        (folder / STUDY).write_text(to_yaml(self.keys, comments), encoding="utf-8")
        # Each column's name starts with a word of ours, so none reads as a formula. The values keep all their digits.
        self.hours.to_csv(folder / HOURS_FILE, index=False, lineterminator="\n")

    def load(self) -> Scenario:
        """The scenario as any command will read it from its files."""
        with tempfile.TemporaryDirectory() as folder:
            self.write(Path(folder))
            try:
                return load_scenario(Path(folder, STUDY))
            except InputError as error:
                # The message starts with a place in a temporary file, which is of no use to the reader.
                _, _, fault = str(error).partition(": ")
                raise InputError(f"The network does not make a valid scenario: {fault or error}") from None


def _series_in_file(node: object) -> Iterator[Keys]:
    """Every entry under `node` that names a column of hours.csv."""
    if not isinstance(node, dict):
        return
    if node.get("file") == HOURS_FILE:
        yield node
    else:
        for child in node.values():
            yield from _series_in_file(child)
