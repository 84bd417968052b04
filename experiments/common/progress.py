"""Shows how far long work has got, and the time left: as a bar on a terminal, and as a line now and then in a log."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from time import monotonic

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

QUIET_SECONDS = 30
"""Work that ends sooner writes nothing to a log."""
SECONDS_BETWEEN_LINES = 60
_LEAST_STEPS_TO_JUDGE = 3
_BAR_WIDTH = 15
_SECONDS_BETWEEN_BARS = 0.25
DRAWING = threading.Lock()
"""Whoever holds this lock knows that no progress is being drawn, and so that its thread holds no other lock."""

Advance = Callable[[str], None]
"""A function to call once a step, with the step's name."""


def duration(seconds: float) -> str:
    """Writes a length of time in the largest unit that suits it."""
    for unit, size in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 1.5 * size:
            decimals = 1 if seconds < 10 * size else 0
            return f"{seconds / size:,.{decimals}f} {unit}"
    return f"{max(seconds, 1):.0f} s"


class Pace:
    """Counts the steps of some work. As text, it says how far the work has got and how long the rest will take."""

    def __init__(self, steps: int, name: str = "") -> None:
        self.steps, self.done, self.name = steps, 0, name
        self._began = self._first_step_ended = monotonic()

    def advance(self, name: str) -> None:
        # The pace is taken from the first step on, as workers are slow to start and numba may have to compile.
        if not self.done:
            self._first_step_ended = monotonic()
        # Steps are repeated if a worker is lost.
        self.done, self.name = min(self.done + 1, self.steps), name

    def __str__(self) -> str:
        now = monotonic()
        if not self.steps:
            return f"{duration(now - self._began)} so far"
        text = f"{100 * self.done // self.steps}% in {duration(now - self._began)}"
        if _LEAST_STEPS_TO_JUDGE <= self.done < self.steps:
            seconds_a_step = (now - self._first_step_ended) / (self.done - 1)
            text += f", about {duration(seconds_a_step * (self.steps - self.done))} left"
        return text


class Ticker(threading.Thread):
    """A thread that draws the progress now and then, as one step may take many minutes."""

    def __init__(self, draw: Callable[[], None], first_seconds: float, later_seconds: float) -> None:
        super().__init__(daemon=True)
        self._draw, self._first_seconds, self._later_seconds = draw, first_seconds, later_seconds
        self._ended = threading.Event()

    def run(self) -> None:
        seconds = self._first_seconds
        while not self._ended.wait(seconds):
            with DRAWING:
                self._draw()
            seconds = self._later_seconds

    def __enter__(self) -> None:
        self.start()

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self.join()


@contextmanager
def shown(pace: Pace, is_wanted: bool = True, *, bar_in_notebook: bool = False) -> Iterator[Pace]:
    """Shows this work's progress until the block ends: as a bar where one can be redrawn, and otherwise as lines."""
    console = Console(stderr=True)
    has_bar = console.is_interactive or (bar_in_notebook and console.is_jupyter)
    display = _bar(pace, console) if has_bar else _lines(pace)
    with display if is_wanted else nullcontext():
        yield pace


@contextmanager
def _bar(pace: Pace, console: Console) -> Iterator[None]:
    def view() -> Table:
        row = Table.grid(padding=(0, 1))
        bar = ProgressBar(pace.steps or None, pace.done, width=_BAR_WIDTH)
        row.add_row(Text(f"{pace.name:<18}"), bar, Text(str(pace)))
        return row

    live = Live(console=console, get_renderable=view, transient=True, auto_refresh=False)
    with live, Ticker(live.refresh, _SECONDS_BETWEEN_BARS, _SECONDS_BETWEEN_BARS):
        yield


def _lines(pace: Pace) -> Ticker:
    def write() -> None:
        print(f"{pace.name or 'Starting'}: {pace}", file=sys.stderr, flush=True)

    return Ticker(write, QUIET_SECONDS, SECONDS_BETWEEN_LINES)


@contextmanager
def progress_bar(is_wanted: bool, steps: int) -> Iterator[Advance]:
    """Gives a function to call once a step, with the step's name. Off a terminal, only long work shows anything."""
    with shown(Pace(steps), is_wanted) as pace:
        yield pace.advance
