"""The cache of finished runs on disk, which lets a sweep resume."""

import json
import secrets
from pathlib import Path

from abm import InputError
from experiments.sweeps.workers.work import RunOutcome

FORMAT = 1


class RunCache:
    """The cache in a sweep's folder, with a file for each run.

    A run's key, which names its file, is a hash of all that decides its result. So any sweeps may share a folder.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder / "runs"

    def _file(self, key: str) -> Path:
        return self.folder / key[:2] / f"{key}.json"

    def read(self, key: str) -> RunOutcome:
        """The outcome of the run with this key. It is empty if the file is missing, damaged or another run's."""
        try:
            cached = json.loads(self._file(key).read_bytes())
            is_sound = (cached["format"], cached["key"]) == (FORMAT, key)
            is_sound &= "error" in cached or (isinstance(cached["row"], dict) and cached["seconds"] >= 0)
        except (OSError, ValueError, KeyError, TypeError):
            return {}
        return dict(cached) if is_sound else {}

    def is_finished(self, key: str) -> bool:
        """Whether the run has a result. A run that failed has none, and so is tried again."""
        return "row" in self.read(key)

    def write(self, key: str, outcome: RunOutcome) -> None:
        """Writes a run's file whole or not at all, so that a kill or a full disk leaves no part of one.

        It does not wait for the disk, which can take longer than a run. If a power cut damages the file, `read` finds
        that out, and the run is made again.
        """
        if "error" in outcome and self.is_finished(key):
            return  # Another sweep has finished the run meanwhile.
        file = self._file(key)
        draft = file.with_suffix(f".{secrets.token_hex(4)}.part")
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            try:
                draft.write_text(json.dumps({"format": FORMAT, "key": key, **outcome}), encoding="utf-8")
                draft.replace(file)
            finally:
                draft.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                f"Runs cannot be written to {self.folder}: {error.strerror or error}. "
                "Those that are there are kept, and the same command resumes."
            ) from None
