"""Measures each speed target beside PyPSA, once the answers agree: python -m benchmarks.speed [GB_SCENARIO] [PART...]

The parts are gb, meshed, growth, sweep and help. Memory is measured on Linux and macOS only.
"""

import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from abm import EntryModel, Scenario, load_scenario
from abm.common.arrays import Floats, yearly
from abm.grid.dispatch.merit_order import Stack
from abm.grid.fleet import offers_of
from abm.grid.system import System
from benchmarks import peer
from benchmarks.meshed import write_meshed
from experiments import compare
from experiments.equilibria.planner import planner
from regimes import PRESETS

GRIDENTRY = str(Path(sys.executable).with_name("gridentry"))
_ROUNDS = 5
_ONE_REGIME = """
import sys, abm
projects = abm.EntryModel(abm.load_scenario(sys.argv[1]), sys.argv[2]).run().projects
assert len(projects) == 1000
"""


def seconds(work: Callable[[], object], runs: int = 3) -> float:
    """The median."""
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def run_process(*command: object) -> tuple[float, float]:
    """Its seconds, and the most memory that it or any process of its own held, in MB."""
    # A child inherits its parent's peak memory, so a small process stands in between.
    watcher = "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True, stdout=s.DEVNULL); "
    watcher += "print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss)"
    began = time.perf_counter()
    peak = int(subprocess.check_output([sys.executable, "-c", watcher, *map(str, command)]))
    return time.perf_counter() - began, peak / (1e6 if sys.platform == "darwin" else 1e3)


def show(work: str, result: str, target: str, is_met: bool) -> None:
    print(f"| {work} | {result} | {target} | {'met' if is_met else 'MISSED'} |", flush=True)


def against(work: str, rounds: Sequence[tuple[float, peer.Solved]], times: int) -> None:
    """Each round has our seconds and a PyPSA solve made just before, as a shared machine's speed drifts."""
    ordered = sorted(rounds, key=lambda pair: pair[1].seconds / pair[0])
    ratios = [theirs.seconds / ours for ours, theirs in ordered]
    ours, theirs = ordered[len(ordered) // 2]
    spread = f" ({ratios[0]:,.2f} to {ratios[-1]:,.2f})" if ratios[1:] else ""
    result = (
        f"{ours:.3g} s against {theirs.seconds:.1f} s: {theirs.seconds / ours:,.2f} times as fast{spread}, "
        f"or {theirs.highs_seconds / ours:,.2f} times HiGHS alone"
    )
    show(work, result, f"over {times}", theirs.seconds / ours > times)


def dispatch_cost(scenario: Scenario, fleet_mw: Floats) -> float:
    """From nothing but the scenario, and with every zone's prices."""
    offers = offers_of({site: site.availability * mw for site, mw in zip(scenario.sites, fleet_mw, strict=True)})
    stack = Stack(System.of(scenario), float(fleet_mw.sum()))
    share, dispatch = stack.accept_rank(offers), stack.finish()
    assert dispatch.price.shape == (len(scenario.zones), scenario.hours)
    return dispatch.running_cost + yearly(offers.mw * share * offers.cost_per_mwh)


def dispatch(work: str, scenario: Scenario, new_mw: float, times: int, runs: int) -> peer.Solved:
    fleet_mw, rounds = np.array([site.existing_mw + new_mw for site in scenario.sites]), []
    for _ in range(runs):
        theirs = peer.solve(scenario, fleet_mw)
        assert math.isclose(dispatch_cost(scenario, fleet_mw), theirs.cost, rel_tol=1e-6)
        rounds.append((seconds(partial(dispatch_cost, scenario, fleet_mw), 21), theirs))
    against(work, rounds, times)
    return theirs


def gb(source: str, folder: Path) -> None:
    scenario = load_scenario(source)
    dispatch("One year's dispatch of `gb`, with 24 GW of entry", scenario, 4000, 500, _ROUNDS)
    flat = load_scenario(source, {f"sites.{name}.cost_rise_per_gw": 0 for name in scenario.spec.sites})
    ours = planner(flat, expand_links=False)
    compare(load_scenario("textbook", {"years": 2}), progress=False)
    command = GRIDENTRY, "compare", source, "--out", folder / "gb", "--force"
    planned, compared, commanded = [], [], []
    for _ in range(_ROUNDS):
        theirs = peer.solve(flat, np.array([site.existing_mw for site in flat.sites]), may_build=True)
        assert math.isclose(ours.accounts.system_cost, theirs.cost, rel_tol=1e-6)
        assert np.allclose(ours.new_mw, theirs.new_mw, atol=5)
        planned.append((seconds(partial(planner, flat, False), 5), theirs))
        compared.append((seconds(partial(compare, scenario, progress=False), 1), theirs))
        commanded.append((run_process(*command, "--no-figures")[0], theirs))
    against("`planner` for `gb`, with no cost rises", planned, 20)
    against("`compare` of `gb` from Python, against that planner solve", compared, 1)
    against("The same as a command, with its start and every file but the figures", commanded, 1)
    taken, mb = run_process(*command)
    print(f"| The command with figures too | {taken:.1f} s and {mb:.0f} MB | | |", flush=True)


def meshed(_: str, folder: Path) -> None:
    path = write_meshed(folder)
    theirs = dispatch("The same on 27 zones, with 25 GW of entry", load_scenario(path), 312.5, 250, 1)
    for regime in PRESETS:
        taken, mb = run_process(sys.executable, "-c", _ONE_REGIME, path, regime)
        result = f"{taken:.0f} s, or {taken / theirs.seconds:.1f} PyPSA dispatches; {mb:.0f} MB"
        work = f"`{regime}` on 27 zones, 80 sites and 1,000 projects"
        show(work, result, "under 4, and 2 GB", taken < 4 * theirs.seconds and mb < 2000)


def growth(*_: object) -> None:
    def all_regimes(overrides: dict[str, object], runs: int) -> float:
        scenario = load_scenario("gb", overrides)
        return seconds(lambda: [EntryModel(scenario, regime).run() for regime in PRESETS], runs)

    base = all_regimes({}, 3)
    cases: dict[str, dict[str, object]] = {
        "weather years": {"synthetic.years": 10},
        "projects": {"developers.project_mw": 10, "developers.count": 400},
    }
    for name, keys in cases.items():
        taken = all_regimes(keys, 1)
        result = f"{taken:.0f} s against {base:.1f} s: {taken / base:.1f} times"
        show(f"Ten times the {name}, for all four regimes of `gb`", result, "at most 12 times", taken <= 12 * base)


def sweep(_: str, folder: Path) -> None:
    def run(points: int, workers: int) -> tuple[float, float]:
        sizes = np.linspace(500, 1500, points).tolist()
        (folder / "sweep.yaml").write_text(
            f"format: 1\nscenario: textbook\ngrid: {{links.border.capacity_mw: {sizes}}}"
        )
        options = "--out", folder / f"sweep-{points}-{workers}", "--workers", workers, "--no-report"
        return run_process(GRIDENTRY, "sweep", folder / "sweep.yaml", *options)

    few_mb, (one, one_mb), two = run(25, 1)[1], run(250, 1), run(250, 2)[0]
    assert len({(folder / f"sweep-250-{workers}" / "results.csv").read_bytes() for workers in (1, 2)}) == 1
    work = "A sweep of 1,000 `textbook` runs"
    show(f"{work}: memory", f"{one_mb:.0f} MB, against {few_mb:.0f} MB for 100", "flat", one_mb < 1.15 * few_mb)
    show(
        f"{work}: two workers", f"{two:.0f} s against {one:.0f} s: {one / two:.2f} times", "1.7 times", one / two >= 1.7
    )


def help_(*_: object) -> None:
    taken = seconds(lambda: subprocess.run([GRIDENTRY, "--help"], check=True, stdout=subprocess.DEVNULL), 11)
    show("`gridentry --help`", f"{taken:.2f} s", "under 0.3 s", taken < 0.3)


def main(arguments: Sequence[str]) -> None:
    parts: dict[str, Callable[[str, Path], None]] = {
        "gb": gb,
        "meshed": meshed,
        "growth": growth,
        "sweep": sweep,
        "help": help_,
    }
    source = next((one for one in arguments if one not in parts), "gb")
    print(f"{os.cpu_count()} cores, Python {sys.version.split()[0]}\n\n| Work | Result | Target | |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in [one for one in arguments if one in parts] or parts:
            parts[name](source, Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
