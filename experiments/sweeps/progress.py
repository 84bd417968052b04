"""Shows how far a sweep has got, and the time left."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress

_SECONDS_BETWEEN_LINES = 60


def duration(seconds: float) -> str:
    for unit, size in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * size:
            return f"{seconds / size:.{int(seconds < 10 * size)}f} {unit}"
    return f"{max(seconds, 1):.0f} s"


@contextmanager
def time_left(is_wanted: bool, runs: int) -> Iterator[Callable[[], None]]:
    """Gives a function to call after each run. A terminal or a notebook gets a bar, and a log a line a minute."""
    console, done, first, last_line = Console(stderr=True), 0, 0.0, time.monotonic()
    has_bar = console.is_terminal or console.is_jupyter
    columns = "Runs", BarColumn(), MofNCompleteColumn(), "{task.description}"
    with Progress(*columns, console=console, transient=True, disable=not (is_wanted and has_bar)) as bar:
        task = bar.add_task("", total=runs)

        def advance() -> None:
            # The pace is taken from the first finish, as the workers are slow to start.
            nonlocal done, first, last_line
            done, now = done + 1, time.monotonic()
            first = first or now
            left = f"about {duration((now - first) / (done - 1) * (runs - done))} left" if done > 3 else ""
            bar.update(task, completed=done, description=left)
            if is_wanted and not has_bar and now - last_line >= _SECONDS_BETWEEN_LINES:
                print(f"{done:,} of {runs:,} runs{f', {left}' * bool(left)}", file=sys.stderr, flush=True)
                last_line = now

        yield advance
