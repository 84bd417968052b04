"""Sets the estimates of memory beside measured peaks: python benchmarks/memory.py

Each case runs in a process of its own. It needs Linux, which can reset a process's record of its peak.
"""

import re
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from abm import EntryModel, Scenario, load_scenario
from abm.common.arrays import HOURS_PER_YEAR
from abm.scenario.checks.size import data_bytes
from experiments import compare, curtailment, fit
from experiments.common import memory_needs

Case = tuple[float, Callable[[], object]]
"""An estimate, and the work that it is for."""
_NOISE = 1.02
"""The estimate for loading is exact, and a measured peak may be a little under it."""


def textbook(weather_years: int, sites: int = 1, zones: int = 0, plants: int = 0) -> Scenario:
    """The textbook case, with this many sites, and this many more zones and plants."""
    site = {"zone": "north", "availability": {"duration_slope": 1.5}, "fixed_cost_per_mw_year": 150_000}
    keys: dict[str, object] = {"years": 2, "developers.count": 3, "synthetic.years": weather_years}
    keys["sites"] = {f"site_{at}": site | {"cost_rise_per_gw": 10_000 + at} for at in range(sites)}
    for at in range(zones):
        keys[f"zones.zone_{at}"] = {"demand_mw": 100}
        keys[f"links.link_{at}"] = {"between": ["south", f"zone_{at}"], "capacity_mw": 200}
    for at in range(plants):
        keys[f"plants.plant_{at}"] = {"zone": "south", "capacity_mw": 100, "variable_cost_per_mwh": 40 + at}
    return load_scenario("textbook", keys)


def loading(_: Path) -> Case:
    return data_bytes(textbook(1, sites=100).spec, 20 * HOURS_PER_YEAR), partial(textbook, 20, sites=100)


def run(make: Callable[[], Scenario], _: Path) -> Case:
    scenario = make()
    return memory_needs.run_bytes(scenario, "lifo"), lambda: EntryModel(scenario, "lifo").run()


def comparison(developers: int, years: int, replications: int, folder: Path) -> Case:
    keys = {"developers": {"count": developers, "project_mw": 1000}, "years": years}
    scenario, regimes = load_scenario("textbook", keys), ["lifo", "firm"]
    return (
        memory_needs.tables_bytes(scenario, regimes, replications, saved=True),
        lambda: compare(scenario, regimes, replications=replications, progress=False).save(folder, figures=False),
    )


def fleet(_: Path) -> Case:
    scenario = textbook(2, sites=25, zones=4, plants=8)
    return memory_needs.curtailment_bytes(scenario), lambda: curtailment(scenario, grow=[], progress=False)


def fitting(folder: Path) -> Case:
    series, times = 10, pd.date_range("2001", periods=HOURS_PER_YEAR, freq="h")
    table = pd.DataFrame(np.random.default_rng(0).uniform(50, 150, (len(times), series))).add_prefix("series_")
    table.assign(time=times).to_parquet(folder / "hours.parquet")
    return memory_needs.fit_bytes(series, len(times), 20), lambda: fit(folder / "hours.parquet", years=20)


CASES: dict[str, Callable[[Path], Case]] = {
    "Loading 100 sites over 20 weather years": loading,
    "A run with 60 sites over 4 weather years": partial(run, partial(textbook, 4, sites=60)),
    "A run with 22 zones over 2 weather years": partial(run, partial(textbook, 2, zones=20)),
    "A run with 50 plants over 3 weather years": partial(run, partial(textbook, 3, plants=50)),
    "A run of `gb` over 10 weather years": partial(
        run, partial(load_scenario, "gb", {"synthetic.years": 10, "years": 1})
    ),
    "`compare` with 1,500 developers for 10 years": partial(comparison, 1500, 10, 1),
    "`compare` with 50 replications of 100 developers for 2 years": partial(comparison, 100, 2, 50),
    "`curtailment` with 25 sites over 2 weather years": fleet,
    "`fit` of 10 series, to make 20 years": fitting,
}


def _status_bytes(name: str) -> int:
    return 1024 * int(re.findall(rf"{name}:\s+(\d+)", Path("/proc/self/status").read_text())[0])


def measure(name: str) -> tuple[float, float]:
    EntryModel(textbook(1)).run()  # so that numba's own memory is not counted
    with tempfile.TemporaryDirectory() as folder:
        estimate, work = CASES[name](Path(folder))
        Path("/proc/self/clear_refs").write_text("5")  # resets the peak
        before = _status_bytes("VmRSS")
        work()
        return estimate, _status_bytes("VmHWM") - before


def main() -> None:
    print("| Work | Estimate, MB | Measured, MB |\n|---|---|---|")
    over = []
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for name, (estimate, peak) in zip(CASES, pool.map(measure, CASES), strict=True):
            print(f"| {name} | {estimate / 1e6:,.0f} | {peak / 1e6:,.0f} |", flush=True)
            over += [name] * (estimate > _NOISE * peak)
    if over:
        sys.exit(f"Work that fits could be refused: {'; '.join(over)}")


if __name__ == "__main__":
    main()
