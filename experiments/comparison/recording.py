"""What is recorded of each regime's first replication, for the replay and the windy week."""

from collections.abc import Mapping

import pandas as pd

from abm import EntryModel
from abm.model import replay_frame
from abm.results.replay_frame import ReplayFrame
from experiments.output.tables import Tables, stacked

_COLUMNS = {
    "years": ["year", "new_mw", "pipeline_mw", "curtailed_share", "consumer_price", "welfare_gain"],
    "sites": ["year", "site", "new_mw", "curtailed_share"],
    "links": ["year", "link", "capacity_mw", "added_mw", "congested_share"],
}


class Recording:
    """Call `note` after each step. Year 0 is the start."""

    def __init__(self, model: EntryModel) -> None:
        self._moments: dict[int, ReplayFrame] = {}
        self.note(model)

    def note(self, model: EntryModel) -> None:
        self._moments[model.year] = replay_frame(model)

    def table(self, part: str) -> pd.DataFrame:
        rows = [row for one in self._moments.values() for row in getattr(one, part)]
        return pd.DataFrame(rows, columns=_COLUMNS[part])


def replay_tables(recordings: Mapping[str, Recording], data: str) -> Tables:
    return {
        f"replay_{part}": stacked({case: one.table(part) for case, one in recordings.items()}, data)
        for part in _COLUMNS
    }
