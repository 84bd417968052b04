"""Writes an invented meshed grid of 27 zones and 80 sites: python benchmarks/meshed.py FOLDER"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import expit

from abm.scenario.files.writing import to_yaml

COLUMNS, ROWS, SITES = 3, 9, 80
_COSTS = {"onshore wind": 150_000, "solar": 52_000, "offshore wind": 240_000}


def write_meshed(folder: Path, years: int = 1, seed: int = 0) -> Path:
    """Wind is strongest in the north and demand in the south, as in Britain. All of it is synthetic."""
    rng, hour = np.random.default_rng(seed), np.arange(8760 * years)
    places = [(row, column) for row in range(ROWS) for column in range(COLUMNS)]
    names = {place: f"zone_{at + 1}" for at, place in enumerate(places)}

    def weather() -> np.ndarray:
        return np.asarray(lfilter([0.28], [1, -0.96], rng.normal(size=len(hour))))

    def column(name: str, **level: float) -> dict[str, object]:
        return {"file": "hours.parquet", "column": name, **level}

    winter, day = np.cos(2 * np.pi * hour / 8760), -np.cos(2 * np.pi * hour / 24)
    series = {"demand": 1 + 0.15 * winter + 0.2 * day + 0.04 * weather()}
    fronts, zones, plants, sites = (weather(), weather()), {}, {}, dict[str, object]()
    for (row, across), zone in names.items():
        south = row / (ROWS - 1)
        demand_mw = round(250 + 2600 * south**1.5 * rng.uniform(0.6, 1.4))
        place = {"latitude": round(58 - 7 * south + rng.uniform(-0.2, 0.2), 2), "longitude": 2.6 * across - 5}
        zones[zone] = {"demand_mw": column("demand", mean=demand_mw), "coordinates": place}
        cost = round(rng.uniform(70, 130), 1)
        plants[f"gas_{zone}"] = {"zone": zone, "capacity_mw": round(1.6 * demand_mw), "variable_cost_per_mwh": cost}
        wind = 0.8 * (np.sqrt(1 - south) * fronts[0] + np.sqrt(south) * fronts[1]) + 0.5 * weather() + 0.3 * winter
        shapes = {
            "onshore wind": expit(1.7 * wind - 0.4 - south),
            "solar": np.clip(day - 0.4 * winter, 0, 1) * expit(weather() - 0.9 + 0.7 * south),
            "offshore wind": expit(1.8 * wind + 0.3 * weather() + 0.2 - 0.4 * south),
        }
        for technology, shape in list(shapes.items())[: SITES - len(sites)]:
            series[name := f"{technology.split()[0]}_{zone}"] = shape.round(4)
            sites[name] = {
                "zone": zone,
                "technology": technology,
                "availability": column(name),
                "existing_mw": round(rng.uniform(0, 400)),
                "fixed_cost_per_mw_year": round(_COSTS[technology] * rng.uniform(0.95, 1.05)),
                "cost_rise_per_gw": 20_000,
            }
    pairs = [(one, (one[0] + down, one[1] + right)) for one in places for down, right in ((1, 0), (0, 1))]
    links = {
        f"link_{at + 1}": {
            "between": [names[end] for end in ends],
            "capacity_mw": round(rng.uniform(600, 2000)),
            "expansion": [{"cost_per_mw_year": round(rng.uniform(3000, 9000))}],
        }
        for at, ends in enumerate(ends for ends in pairs if ends[1] in names)
    }
    keys = {"format": 1, "name": "An invented meshed grid of 27 zones", "zones": zones, "links": links}
    keys |= {"plants": plants, "sites": sites, "market": {"hub": names[ROWS - 2, 1]}}
    keys |= {"developers": {"count": 50, "project_mw": 25}, "years": 20}
    folder.mkdir(parents=True, exist_ok=True)
    times = pd.date_range("2001-01-01", periods=len(hour), freq="h", tz="UTC")
    pd.DataFrame({"time": times, **series, "data": "synthetic"}).to_parquet(folder / "hours.parquet")
    (folder / "study.yaml").write_text(to_yaml(keys, ["All inputs are invented."]), encoding="utf-8")
    return folder / "study.yaml"


if __name__ == "__main__":
    print(write_meshed(Path(sys.argv[1])))
