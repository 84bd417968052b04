"""`gridentry fit` makes weather years that are like the real ones, and says when they are not."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from abm import InputError, load_scenario
from abm.scenario.load import BUILT_IN
from abm.series.clock import Clock
from experiments import curtailment, fit
from tests.helpers.files import saved
from tests.helpers.studies import run, seasonal


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    """A scenario file beside a year of hourly data, which stands for a user's own."""
    ireland, folder = load_scenario("ireland"), tmp_path_factory.mktemp("real")
    series = {"load": ireland.hourly["zones", "island", "demand_mw"], "wind": 4000 * ireland.sites[0].availability}
    times = pd.Index(Clock.of_plain_years(1).minutes.astype("datetime64[m]"), name="time")
    pd.DataFrame(series, times).assign(twin=series["load"], steady=times.hour).to_csv(folder / "hours.csv")
    text = (
        BUILT_IN["ireland"]
        .read_text()
        .replace("synthetic: ireland, column: demand_mw, mean: 5274", "file: hours.csv, column: load, scale: 1.1")
    )
    text = text.replace(
        "synthetic: ireland, column: wind, mean: 0.284", "file: hours.csv, column: wind, capacity_mw: 4000"
    )
    return saved(folder, [text], "study.yaml")


def test_a_fitted_scenario_has_more_weather_years_and_the_same_curtailment(real):
    result = run("fit", real, "--years", "3", "--out", "fitted")
    assert "2 of 2 series fit" in result.stdout
    assert {file.name for file in Path("fitted").iterdir()} == {
        "profile.json",
        "synthetic.csv",
        "fit.csv",
        "fit.txt",
        "fit.png",
        "study.yaml",
    }
    before, after = load_scenario(real), load_scenario("fitted/study.yaml")
    assert (after.hours, after.data, before.data) == (3 * 8760, "synthetic", "files")
    lost = [curtailment(one, {"wind": 10_000}, grow=[]).sites["average_curtailment"].item() for one in (before, after)]
    assert lost[1] == pytest.approx(lost[0], abs=0.003)
    from_csv = load_scenario(
        real,
        {
            f"{key}.file": str(Path("fitted/synthetic.csv").absolute())
            for key in ("zones.island.demand_mw", "sites.wind.availability")
        },
    )
    assert (from_csv.hours, from_csv.data) == (3 * 8760, "synthetic")
    Path("fitted/profile.json").write_text(Path("fitted/profile.json").read_text().replace("],\n[", "],\n[1,", 1))
    with pytest.raises(InputError, match=r"profile.json is not a synthetic profile"):
        load_scenario("fitted/study.yaml")


def test_a_table_is_fitted_whole_even_with_twins_and_a_series_that_follows_the_clock(real):
    result = fit(real.with_name("hours.csv"), years=2, seed=1)
    made = result.synthetic
    assert made["load"].to_numpy() == pytest.approx(made["twin"], rel=0.01)
    assert np.mean(made["steady"].round() == made.index.hour) > 0.8
    assert list(result.table["synthetic_mean"]) == pytest.approx(list(result.table["real_mean"]), rel=0.005)


def test_a_poor_fit_is_said_to_be(real):
    table = pd.read_csv(real.with_name("hours.csv"), usecols=["time"])
    table.assign(square=np.arange(8760) // 72 % 2 + np.arange(8760) % 7 / 70).to_csv("odd.csv", index=False)
    assert any("persistence gap is over" in warning for warning in fit("odd.csv", years=1).warnings)


@pytest.mark.parametrize("span", [("2022-10", "2024-04"), ("2022-04", "2023-10")])
def test_a_fit_to_a_year_and_a_half_weights_the_seasons_evenly_and_serves_as_an_availability(span):
    result = fit(seasonal(*span), years=1)
    assert result.synthetic["value"].mean() == pytest.approx(0.51, abs=0.005)
    assert "Only whole years are fitted" in " ".join(result.warnings)
    result.save("fitted", figures=False)
    made = {"synthetic": str(Path("fitted/profile.json").absolute()), "column": "value"}
    scenario = load_scenario("textbook", {"sites.north_wind.availability": made})
    assert scenario.sites[0].availability.max() == 1
    assert "is clipped" in " ".join(scenario.warnings)
