"""The scenarios that stand in for the papers' hourly data, on real series from a folder or on synthetic ones."""

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path

from abm import InputError, Scenario, load_scenario
from abm.scenario.load import built_in_series
from experiments import hourly
from experiments.papers.rows import Measure

IRISH_WIND_MW = 10_234
_FILES = {
    "gb": "gb_2012.csv",
    "ireland": "ireland_2018.csv",
    "queensland": "queensland_2017_2019.csv",
}
_TEN_YEARS = "ireland_2014_2023.csv"
_AMBITIOUS = {"market.snsp_limit": 0.85, "zones.island.outside_market.export_mw": 390 * (900 + 700) / 900}


class Data:
    """Each scenario is a built-in one with no cost rise. It is loaded when first asked for."""

    def __init__(self, folder: str | os.PathLike[str] | None) -> None:
        if folder is not None and not (str(folder).strip() and os.path.isdir(folder)):  # noqa: PTH112 - any name
            raise InputError(
                f'"{folder}" is not a folder. Name the one that holds the data, or none for synthetic series.'
            )
        self._folder = None if folder is None else Path(folder).absolute()
        self.loaded: list[Scenario] = []

    def _load(self, name: str, file: str, changes: Mapping[str, object] | None = None, years: int = 0) -> Scenario:
        sites, series = built_in_series(name)
        overrides: dict[str, object] = {f"sites.{site}.cost_rise_per_gw": 0 for site in sites}
        if self._folder:
            if not (self._folder / file).is_file():
                columns = ", ".join(["time", *dict.fromkeys(series.values())])
                raise InputError(
                    f"{self._folder} has no {file}. Add it, with the columns {columns}, or name another paper."
                )
            overrides["synthetic"] = {}
            for key in series:
                overrides |= {f"{key}.synthetic": None, f"{key}.file": str(self._folder / file)}
        elif years:
            overrides["synthetic.years"] = years
        try:
            self.loaded.append(load_scenario(name, overrides | dict(changes or {})))
        except InputError as error:
            # The place in the built-in scenario would only mislead.
            raise InputError(str(error).partition(": ")[2]) from None
        return self.loaded[-1]

    def source(self, file: str) -> str:
        return f"Measured on {file}" if self._folder else "Measured on SYNTHETIC series"

    def note(self, name: str) -> str:
        """For the foot of a figure."""
        return f"{self.source(_FILES.get(name, _TEN_YEARS))}, not on the paper's own data."

    def measure(self, name: str, scenario: Scenario, about: str = "") -> Measure:
        return Measure(scenario, f"{self.note(name)} {about}")

    @cached_property
    def gb(self) -> Scenario:
        return self._load("gb", _FILES["gb"])

    @cached_property
    def crosbie(self) -> Scenario:
        """Southern Scotland's wind, at the capacity factor of the paper's wind farm."""
        return self._load("gb", _FILES["gb"], {"sites.onshore_south.availability.mean": 0.403})

    @cached_property
    def queensland(self) -> Scenario:
        return self._load("queensland", _FILES["queensland"])

    def ireland(self, case: str, changes: Mapping[str, object] | None = None) -> hourly.Snapshot:
        """The ambitious case raises the flat export as the Celtic link's 700 MW raises the 900 MW of links."""
        changes = {**(_AMBITIOUS if case == "ambitious" else {}), **(changes or {})}
        return hourly.Snapshot(self._load("ireland", _FILES["ireland"], changes), {"wind": IRISH_WIND_MW})

    @cached_property
    def irish_cases(self) -> dict[str, hourly.Snapshot]:
        return {case: self.ireland(case) for case in ("base", "ambitious")}

    @cached_property
    def irish_years(self) -> hourly.Snapshot:
        return hourly.Snapshot(self._load("ireland", _TEN_YEARS, years=10), {"wind": IRISH_WIND_MW})
