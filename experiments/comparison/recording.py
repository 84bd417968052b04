"""Records each year of a run, and makes the replay's three tables from the recordings."""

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
    """The state of one run in each year so far. Year 0 is the start, before any entry."""

    def __init__(self, model: EntryModel) -> None:
        self._frames: dict[int, ReplayFrame] = {}
        self.record(model)

    def record(self, model: EntryModel) -> None:
        """Records the model as it stands, in place of any earlier record of the same year. Call it after each step."""
        self._frames[model.year] = replay_frame(model)

    def table(self, part: str) -> pd.DataFrame:
        """The rows of every year for one part of the replay: "years", "sites" or "links"."""
        rows = [row for frame in self._frames.values() for row in getattr(frame, part)]
        return pd.DataFrame(rows, columns=_COLUMNS[part])


def replay_tables(recordings: Mapping[str, Recording], data: str) -> Tables:
    """The replay's tables, from each regime's recording. `data` says where the hourly series came from."""
    return {
        f"replay_{part}": stacked({case: one.table(part) for case, one in recordings.items()}, data)
        for part in _COLUMNS
    }
