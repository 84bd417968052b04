"""Opens the scenario of saved results again."""

import json
from pathlib import Path

from abm import InputError, Scenario, limits
from abm.scenario.document import Document
from abm.scenario.load import BUILT_IN, scenario_of
from abm.series.text import read_bytes
from experiments.runs import FORMAT


def load_run(folder: Path) -> tuple[Scenario, int]:
    """The scenario as it was run, and the seed. Its data must be where it was, and unchanged."""
    file = folder / "run.json"
    try:
        record = json.loads(read_bytes(file, limits.PROFILE_BYTES))
        version, source, keys, hashes, seed = (
            record[key] for key in ("format", "source", "scenario", "data_hashes", "seed")
        )
        path = BUILT_IN.get(source) or Path(source)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{file} is not the record of a comparison, or is damaged.") from None
    if version != FORMAT:
        raise InputError(f"{file} has format {version}, and this version reads {FORMAT}. Upgrade gridentry.")
    try:
        scenario = scenario_of(Document(json.dumps(keys, ensure_ascii=False), str(file)), path, source)
    except InputError as error:
        raise InputError(
            f"{error} Data files are found from {source}, so work in the folder where it was run."
        ) from None
    if dict(scenario.hashes) != hashes:
        raise InputError(f"The data of {source} has changed since {folder} was run. Export from the scenario itself.")
    return scenario, seed
