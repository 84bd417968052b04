"""Writes a folder of results whole or not at all, and never over earlier ones unless told to."""

import errno
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from itertools import count, product
from pathlib import Path

from abm import InputError

_MOST_NAMED = 3


def new_folder(scenario: str) -> Path:
    """An unused path under outputs/, named for the scenario and the time."""
    name = f"{Path(scenario).stem}-{datetime.now():%Y%m%d-%H%M%S}"
    folders = (Path("outputs", name if number == 1 else f"{name}-{number}") for number in count(1))
    return next(folder for folder in folders if not folder.exists())


def check_writable(folder: Path, force: bool, inputs: Sequence[Path], names: Sequence[str]) -> None:
    """Raises now whatever error saving would raise after a long run. The arguments are those of `staged`."""
    with explained(folder):
        _make_stage(folder, force, inputs, names).rmdir()


@contextmanager
def staged(folder: Path, force: bool, inputs: Sequence[Path], names: Sequence[str]) -> Iterator[Path]:
    """Gives a scratch folder, whose files move into `folder` once all are written.

    `names` are all the files that such a result may have. Those already there are replaced only with `force`,
    and never if they are among the run's `inputs`.
    """
    with explained(folder):
        stage = _make_stage(folder, force, inputs, names)
        try:
            yield stage
            _refuse_overwriting(folder, force, inputs, names)
            if folder.exists():
                _swap_files(stage, folder, names)
            else:
                folder.parent.mkdir(parents=True, exist_ok=True)
                stage.rename(folder)
        finally:
            shutil.rmtree(stage, ignore_errors=True)


@contextmanager
def explained(folder: Path) -> Iterator[None]:
    """Turns a failure to write in this folder into an `InputError` that says what to do."""
    try:
        yield
    except OSError as error:
        mend = "Close any of its files that are open, or choose" if isinstance(error, PermissionError) else "Choose"
        cause = error.strerror or error
        raise InputError(f"Results cannot be written to {folder}: {cause}. {mend} another folder.") from None


def _refuse_overwriting(folder: Path, force: bool, inputs: Sequence[Path], names: Sequence[str]) -> None:
    earlier = [name for name in names if (folder / name).exists()]
    if any((folder / name).is_dir() for name in earlier):
        raise InputError(f"{folder} has a folder named like a result file. Choose another folder.")
    for name, path in product(earlier, inputs):
        if path.exists() and path.samefile(folder / name):
            raise InputError(
                f"{folder / name} is an input of this run, and a result has that name. Choose another folder."
            )
    if earlier and not force:
        more = " and more" if len(earlier) > _MOST_NAMED else ""
        raise InputError(
            f"{folder} already has {', '.join(earlier[:_MOST_NAMED])}{more}. "
            "Choose another folder, or overwrite with --force (in Python, force=True)."
        )


def _make_stage(folder: Path, force: bool, inputs: Sequence[Path], names: Sequence[str]) -> Path:
    """Makes the scratch folder on the same disk as `folder`, so that its files can be moved and not copied."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"Results cannot be written to {folder}, as {nearest} is a file. Choose another folder.")
    _refuse_overwriting(folder, force, inputs, names)
    stage = nearest / f".gridentry-{secrets.token_hex(6)}"
    try:
        stage.mkdir()
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EPERM, errno.EROFS):
            raise
        raise InputError(
            f"Results cannot be written to {folder}, as {nearest.absolute()} is read-only. "
            "Name a folder that you can write to, or run this from one."
        ) from None
    return stage


def _swap_files(stage: Path, folder: Path, names: Sequence[str]) -> None:
    """Moves the new files in. If a move fails, as when Excel holds a file open, the earlier ones go back."""
    moves = [(folder / name, stage / f"{name}.earlier") for name in names if (folder / name).exists()]
    moves += [(file, folder / file.name) for file in stage.iterdir()]
    done = []
    try:
        for source, target in moves:
            source.rename(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.rename(source)
        raise
