"""Times the readers as files grow, and a scenario of 40 weather years and 100 zones. The data is synthetic."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from abm import load_scenario
from experiments import read_series

YEARS, ZONES = 40, 100


def hours(years: int, columns: int) -> pd.DataFrame:
    times = pd.date_range("1985-01-01", f"{1985 + years}-01-01", freq="h", inclusive="left", name="time")
    values = np.random.default_rng(0).random((len(times), columns)).round(3)
    return pd.DataFrame(values, times).add_prefix("wind_")


def seconds_to_read(file: Path, years: int) -> float:
    table = hours(years, 3)
    writers = {".csv": table.to_csv, ".xlsx": table.to_excel, ".parquet": table.to_parquet}
    writers[file.suffix](file)  # type: ignore[operator]
    start = time.perf_counter()
    read_series(file, "wind_0")
    return time.perf_counter() - start


def seconds_to_load(folder: Path) -> float:
    hours(YEARS, ZONES).to_csv(folder / "wide.csv")
    column = "{{file: wide.csv, column: wind_{}{}}}".format
    lines = ["format: 1", "market: {hub: z0}"]
    lines += ["plants: {gas: {zone: z0, capacity_mw: 99000, variable_cost_per_mwh: 60}}"]
    lines += ["zones:", *(f"  z{at}: {{demand_mw: {column(at, ', mean: 500')}}}" for at in range(ZONES))]
    lines += ["links:", *(f"  l{at}: {{between: [z0, z{at}], capacity_mw: 2000}}" for at in range(1, ZONES))]
    site = "  s{0}: {{zone: z{0}, technology: wind, fixed_cost_per_mw_year: 120000, availability: {1}}}".format
    lines += ["sites:", *(site(at, column(at, "")) for at in range(ZONES))]
    (folder / "study.yaml").write_text("\n".join(lines))
    start = time.perf_counter()
    load_scenario(folder / "study.yaml")
    return time.perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        for suffix in (".csv", ".xlsx", ".parquet"):
            _, few, many = (seconds_to_read(Path(name, "hours" + suffix), years) for years in (1, YEARS // 10, YEARS))
            print(f"{suffix}: {few:.2f} s for {YEARS // 10} years, {many:.2f} s for {YEARS}: {many / few:.1f} times")
        print(f"A scenario of {YEARS} years and {ZONES} zones, from one CSV file: {seconds_to_load(Path(name)):.0f} s")


if __name__ == "__main__":
    main()
