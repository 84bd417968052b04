"""Writes a folder of results whole or not at all, and never over earlier ones unless told to."""

import errno
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from itertools import count, product
from pathlib import Path
from typing import TypeVar

import pandas as pd
from pandas.api.types import is_numeric_dtype

from abm import InputError
from experiments.tables import NAMES, OF_REPORT

Cell = TypeVar("Cell")
FIGURES = (
    *("capacity_by_site", "entry_over_time", "who_gains", "consumer_bill", "revenue_and_cost", "windy_week"),
    *("strike_price", "returns_by_vintage"),
)
COMPARISON_FILES = (
    *("run.json", "report.txt", "report.html", "summary.xlsx"),
    *(f"{name}.csv" for name in (*NAMES, *OF_REPORT)),
    *(f"{name}.{kind}" for name in FIGURES for kind in ("png", "svg")),
)


def new_folder(scenario: str) -> Path:
    """An unused name under outputs/."""
    name = f"{Path(scenario).stem}-{datetime.now():%Y%m%d-%H%M%S}"
    folders = (Path("outputs", name if number == 1 else f"{name}-{number}") for number in count(1))
    return next(folder for folder in folders if not folder.exists())


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Its index is written if it has a name."""
    table = table.copy() if table.index.name is None else table.reset_index()
    for name in table.columns[[not is_numeric_dtype(kind) for kind in table.dtypes]]:
        table[name] = table[name].astype(object).map(as_text)
    table.rename(columns=as_text).to_csv(path, index=False, float_format="%.14g", lineterminator="\n")


def as_text(value: Cell) -> Cell | str:
    """A spreadsheet would run a name like =A1 as a formula, unless an apostrophe comes first."""
    # A name like '=A1 gets one too, so that reading can tell the two apart.
    is_risky = isinstance(value, str) and value.lstrip("'").lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if is_risky else value


def check_writable(folder: Path, force: bool, inputs: Sequence[Path], names: Sequence[str]) -> None:
    """Fails now, as saving would after a long run."""
    with explained(folder):
        _make_stage(folder, force, inputs, names).rmdir()


@contextmanager
def staged(folder: Path, force: bool, inputs: Sequence[Path], names: Sequence[str]) -> Iterator[Path]:
    """A scratch folder, whose files move into `folder` once all are written. `names` are those of earlier results."""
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
        raise InputError(
            f"{folder} already has {', '.join(earlier[:3])}{' and more' * (len(earlier) > 3)}. "
            "Choose another folder, or overwrite with --force (in Python, force=True)."
        )


def _make_stage(folder: Path, force: bool, inputs: Sequence[Path], names: Sequence[str]) -> Path:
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
    """If a move fails, as when Excel holds a file open, the earlier results go back as they were."""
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
