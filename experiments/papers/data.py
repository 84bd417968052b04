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
"""The wind capacity of the island of Ireland in EPRG 2036 and 2320."""

GB_FILE = "gb_2012.csv"
IRELAND_FILE = "ireland_2018.csv"
IRELAND_TEN_YEARS_FILE = "ireland_2014_2023.csv"
QUEENSLAND_FILE = "queensland_2017_2019.csv"

_IRISH_EXPORT_MW = 390
"""The flat export that stands for links and storage in the built-in scenario."""
_IRISH_LINKS_MW = 900
_CELTIC_LINK_MW = 700
_IRISH_CASES: dict[str, dict[str, object]] = {
    "base": {},
    "ambitious": {
        "market.snsp_limit": 0.85,
        "zones.island.outside_market.export_mw": (
            _IRISH_EXPORT_MW * (_IRISH_LINKS_MW + _CELTIC_LINK_MW) / _IRISH_LINKS_MW
        ),
    },
}
"""What each case changes in the built-in scenario. The Celtic link raises the flat export in step with the links."""

ARGYLL_CAPACITY_FACTOR = 0.403
"""The capacity factor of the remote wind farms in EPRG 2608."""


class HourlyData:
    """The scenarios on which the papers' hourly results are measured.

    Each is a built-in scenario with no cost rise, and is loaded when it is first asked for. Its series come from a
    file in `folder`, or are synthetic if that is None.
    """

    def __init__(self, folder: str | os.PathLike[str] | None) -> None:
        # Unlike Path.is_dir, os.path.isdir raises no error for a name that the system cannot have.
        if folder is not None and not (str(folder).strip() and os.path.isdir(folder)):  # noqa: PTH112
            raise InputError(
                f'"{folder}" is not a folder. Name the one that holds the data, or none for synthetic series.'
            )
        self._folder = None if folder is None else Path(folder).absolute()
        self.loaded: list[Scenario] = []
        """Every scenario that has been loaded so far."""

    def note(self, file: str) -> str:
        """The sentence that tells the reader of a row or a figure which series it was measured on."""
        series = file if self._folder else "SYNTHETIC series"
        return f"Measured on {series}, not on the paper's own data."

    def measure(self, file: str, scenario: Scenario, caveat: str = "") -> Measure:
        """The maker of rows that are measured on this scenario. Each row's note names the series, and the caveat."""
        return Measure(scenario, f"{self.note(file)} {caveat}")

    @cached_property
    def gb(self) -> Scenario:
        return self._load("gb", GB_FILE)

    @cached_property
    def gb_with_argyll_wind(self) -> Scenario:
        """Britain, with southern Scotland's wind scaled to the capacity factor of the farms in EPRG 2608."""
        return self._load("gb", GB_FILE, {"sites.onshore_south.availability.mean": ARGYLL_CAPACITY_FACTOR})

    @cached_property
    def queensland(self) -> Scenario:
        return self._load("queensland", QUEENSLAND_FILE)

    def irish_fleet(self, case: str, changes: Mapping[str, object] | None = None) -> hourly.Snapshot:
        """The papers' Irish wind in their "base" or "ambitious" case, with any further changes to the scenario."""
        scenario = self._load("ireland", IRELAND_FILE, {**_IRISH_CASES[case], **(changes or {})})
        return hourly.Snapshot(scenario, {"wind": IRISH_WIND_MW})

    @cached_property
    def irish_fleets(self) -> dict[str, hourly.Snapshot]:
        """The papers' Irish wind in each of their two cases."""
        return {case: self.irish_fleet(case) for case in _IRISH_CASES}

    @cached_property
    def irish_fleet_over_ten_years(self) -> hourly.Snapshot:
        """The papers' Irish wind in the base case, over ten weather years."""
        scenario = self._load("ireland", IRELAND_TEN_YEARS_FILE, synthetic_years=10)
        return hourly.Snapshot(scenario, {"wind": IRISH_WIND_MW})

    def _load(
        self, name: str, file: str, changes: Mapping[str, object] | None = None, synthetic_years: int | None = None
    ) -> Scenario:
        """Loads a built-in scenario with no cost rise, on the series in `file` if there is a folder of data."""
        sites, column_by_key = built_in_series(name)
        overrides: dict[str, object] = {f"sites.{site}.cost_rise_per_gw": 0 for site in sites}
        if self._folder:
            if not (self._folder / file).is_file():
                columns = ", ".join(["time", *dict.fromkeys(column_by_key.values())])
                raise InputError(
                    f"{self._folder} has no {file}. Add it, with the columns {columns}, or name another paper."
                )
            overrides["synthetic"] = {}
            for key in column_by_key:
                overrides |= {f"{key}.synthetic": None, f"{key}.file": str(self._folder / file)}
        elif synthetic_years:
            overrides["synthetic.years"] = synthetic_years
        try:
            scenario = load_scenario(name, overrides | dict(changes or {}))
        except InputError as error:
            # The message starts with a place in the built-in scenario, which would only mislead.
            _, _, fault = str(error).partition(": ")
            raise InputError(fault) from None
        self.loaded.append(scenario)
        return scenario
