"""Finished runs on disk, a file each. A file's name is the hash of its inputs, so any sweep may share the folder."""

import json
import os
import secrets
from pathlib import Path

from abm import InputError
from experiments.sweeps.workers.work import Outcome

FORMAT = 1


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder / "runs"

    def _file(self, key: str) -> Path:
        return self.folder / key[:2] / f"{key}.json"

    def read(self, key: str) -> Outcome:
        """Empty unless the file is whole, and is this run's."""
        try:
            stored = json.loads(self._file(key).read_bytes())
            is_sound = (stored["format"], stored["key"]) == (FORMAT, key)
            is_sound &= "error" in stored or (isinstance(stored["row"], dict) and stored["seconds"] >= 0)
        except (OSError, ValueError, KeyError, TypeError):
            return {}
        return dict(stored) if is_sound else {}

    def is_finished(self, key: str) -> bool:
        """A run that failed is tried again."""
        return "row" in self.read(key)

    def write(self, key: str, outcome: Outcome) -> None:
        if "error" in outcome and self.is_finished(key):
            return  # Another sweep has done better meanwhile.
        file = self._file(key)
        draft = file.with_suffix(f".{secrets.token_hex(4)}.part")
        try:
            file.parent.mkdir(parents=True, exist_ok=True)
            try:
                with draft.open("w", encoding="utf-8") as stream:
                    json.dump({"format": FORMAT, "key": key, **outcome}, stream)
                    stream.flush()
                    os.fsync(stream.fileno())
                draft.replace(file)
            finally:
                draft.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                f"Runs cannot be written to {self.folder}: {error.strerror or error}. "
                "Those that are there are kept, and the same command resumes."
            ) from None
