"""Times a piece of work, and prints it as a row of a table, beside its target. Memory needs Linux or macOS."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

# A child inherits its parent's peak memory, so a small process stands in between.
_WATCHER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Finished(NamedTuple):
    """A process that has run."""

    seconds: float
    peak_mb: float
    """The most memory that it, or any one process of its own, held."""
    lines: list[str]
    """What it printed."""


def seconds(work: Callable[[], object], runs: int = 1) -> float:
    """Returns the median time of so many runs."""
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def run_process(*command: object, environment: Mapping[str, str] | None = None) -> Finished:
    began = time.perf_counter()
    printed = subprocess.check_output([sys.executable, "-c", _WATCHER, *map(str, command)], env=environment, text=True)
    *lines, peak = printed.splitlines()
    return Finished(time.perf_counter() - began, int(peak) / (1e6 if sys.platform == "darwin" else 1e3), lines)


def show(work: str, result: str, target: str = "", is_met: bool | None = None) -> None:
    verdict = "" if is_met is None else "met" if is_met else "MISSED"
    print(f"| {work} | {result} | {target} | {verdict} |", flush=True)


def show_times_as_fast(work: str, rounds: Sequence[tuple[float, float]], least: float | None) -> None:
    """Each round has our seconds, and those of a PyPSA solve just before, as a shared machine's speed drifts."""
    ours, theirs = _median_round(rounds)
    result = f"{ours * 1e3:.3g} ms against {theirs:.1f} s: {theirs / ours:,.0f} times as fast"
    if least is None:
        show(work, result)
    else:
        show(work, result, f"{least:,.0f} times", theirs / ours >= least)


def show_in_p(work: str, rounds: Sequence[tuple[float, float]], most: float, peak_mb: float | None = None) -> None:
    """Each round has our seconds, and P. The memory of each kind of work has one target, of 1 GB."""
    ours, p = _median_round(rounds)
    memory = "" if peak_mb is None else f"; {peak_mb:.0f} MB"
    is_met = ours / p <= most and (peak_mb or 0) <= 1000
    show(work, f"{ours:.3g} s against {p:.1f} s: {ours / p:.2f} P{memory}", f"{most:g} P", is_met)


def _median_round(rounds: Sequence[tuple[float, float]]) -> tuple[float, float]:
    return sorted(rounds, key=lambda pair: pair[0] / pair[1])[len(rounds) // 2]
