"""Energy per interval becomes MW, a price is never scaled, and a series keeps to one currency."""

import pandas as pd
import pytest

from abm import InputError, load_scenario
from experiments import read_series
from tests.helpers.files import read, saved, stamped

HALVES = pd.date_range("2023-05-15", periods=96, freq="30min")
SCENARIO = """
format: 1
zones: {a: {demand_mw: 100}}
plants: {gas: {zone: a, capacity_mw: 900, variable_cost_per_mwh: 50}}
sites: {wind: {zone: a, availability: 0.3, fixed_cost_per_mw_year: 1e5}}
"""
DEMAND, COST, WIND = "zones.a.demand_mw", "plants.gas.variable_cost_per_mwh", "sites.wind.availability"


def steady(head, cells=30, times=HALVES):
    return stamped(times, [cells] * len(times), "%FT%RZ", f"time,{head}")


def in_scenario(folder, content, key, record=None, **keys):
    saved(folder, content)
    overrides = {key: {"file": "hours.csv", **keys}, **({"record": record} if record else {})}
    scenario = load_scenario(saved(folder, [SCENARIO], "study.yaml"), overrides)
    notes = [one for one in scenario.warnings if "hours.csv" in one]
    return scenario.hourly[tuple(key.split("."))].mean(), " ".join(notes)


@pytest.mark.parametrize(
    ("head", "cells", "mw"),
    [
        *((head, 30, 60) for head in ("Output (MWh)", "load_mwh", "GrossConsumptionMWh", "Solar/Wind [MWh]")),
        *((head, 30, 60) for head in ("MWh per half hour", "MWh/30min", "Output of the 50 MW farm (MWh)")),
        ("Output\n,MWh", 30, 60),
        ("Energy (MWh)\n,Wind", 30, 60),
        ("KWH/hh (per half hour)", 30, 0.06),
        ("Energy (Wh)", 3e6, 6),
        ("Demand GWh", 0.3, 600),
        ("Unit,value", "MWh,30", 60),
        ("Unit,Measure,value", "Drax,MWh,30", 60),
        ("value,value-units", "30,kilowatt-hours", 0.06),
    ],
)
def test_energy_in_each_half_hour_is_turned_into_mw(head, cells, mw, tmp_path):
    found = read(tmp_path, steady(head, cells))
    assert found.values.tolist() == pytest.approx([mw] * 48)
    assert len(found.warnings) == 1
    assert "per 30 minutes is multiplied by" in found.warnings[0]


@pytest.mark.parametrize(
    ("head", "cells"),
    [
        *((head, 30) for head in ("Price [EUR/MWh]", "price_eur_mwh", "GBPPerMWh", "£ per MWh", "DA (€MWh)")),
        *((head, 30) for head in ("Load MWh/h", "Output (MW)", "500 MWh battery (MW)", "Whitelee", "gCO2/MWh")),
        ("Unit,value", "EUR/MWh,30"),
        ("Unit,Price", "MWh,30"),
        ("Unit,Output (MW)", "MWh,30"),
        ("Unit,value", "Drax 1,30"),
        ("Energy (MWh)\n,Price", 30),
        ("Energy (MWh)\n,Temperature", 30),
        ("Unit,Load factor", "MWh,30"),
        ("1234 MWh in all\n,Wind", 30),
    ],
)
def test_prices_and_power_are_left_as_they_are(head, cells, tmp_path):
    found = read(tmp_path, steady(head, cells))
    assert set(found.values) == {30}
    assert "turned into MW" not in str(found)


@pytest.mark.parametrize("content", [["All values in MWh", *steady("wind")], steady("Spot volume (MWh)")])
def test_a_unit_that_may_not_be_the_columns_is_pointed_out_with_its_factor(content, tmp_path):
    found = read(tmp_path, content)
    assert set(found.values) == {30}
    assert "`scale: 2`" in found.warnings[0]


def test_each_row_is_converted_by_its_own_length_and_unit(tmp_path):
    quarters = pd.date_range("2023-05-17", periods=96, freq="15min")
    assert read(tmp_path, steady("MWh", 30, HALVES.append(quarters))).values.tolist() == [60] * 48 + [120] * 24
    content = stamped(HALVES[:8], 2 * ["MW,7"] + 2 * ["GW,0.007"] + 2 * ["kWh,3500"] + 2 * ["MW,7"], head="time,unit,v")
    assert read(tmp_path, content).values.tolist() == pytest.approx([7] * 4)
    assert read(tmp_path, ["MWh", "1", "2", "3", "4"], step_minutes=15).values.tolist() == [10]


def test_sums_and_shares_need_units_that_agree(tmp_path):
    content = steady("a (MWh),b (MWh),c (MW),d (kWh),size (kWp),size", "30,10,200,5,40,50")
    assert set(read(tmp_path, content, ["a", "b"]).values) == {80}
    with pytest.raises(InputError, match=r"a \(MWh\) and c \(MW\) .* not in the same unit"):
        read(tmp_path, content, ["a", "c"])
    for column, capacity, share in (("a", "c", 0.3), ("b", "a", 1 / 3), ("d", "size (kWp)", 0.25), ("d", "size", 0.2)):
        assert read(tmp_path, content, column, capacity_column=capacity).values.mean() == pytest.approx(share)
    listed = steady("unit,output,available,capacity", "MWh,6,8,20")
    for capacity, share in (("available", 0.75), ("capacity", 0.6)):
        assert read(tmp_path, listed, "output", capacity_column=capacity).values.mean() == pytest.approx(share)


@pytest.mark.parametrize(
    ("key", "keys", "mean", "warning"),
    [
        (DEMAND, {}, 60, "multiplied by 2"),
        (DEMAND, {"scale": 2}, 60, None),
        (DEMAND, {"scale": 2.2}, 66, "That gives 1.1 times its MW"),
        (DEMAND, {"scale": 1.1}, 33, "For 1.1 times its MW, give `scale: 2.2`"),
        (WIND, {"capacity_mw": 150}, 0.4, "multiplied by 2"),
        (WIND, {"capacity_mw": 150, "scale": 2}, 0.4, None),
        (WIND, {"scale": 0.01}, 0.3, "give `scale: 0.02`"),
        (COST, {}, 30, None),
    ],
)
def test_a_scenarios_own_scale_is_never_applied_twice(key, keys, mean, warning, tmp_path):
    found, warnings = in_scenario(tmp_path, steady("MWh"), key, **keys)
    assert found == pytest.approx(mean)
    assert warning in warnings if warning else not warnings


@pytest.mark.parametrize(
    ("head", "before", "after", "change"),
    [
        ("Price,Currency", "375,HRK", "50,EUR", "Currency changes from HRK to EUR"),
        ("Cena,Waluta", "215,PLN", "50,EUR", "Waluta changes from PLN to EUR"),
        ("value,Unit", "5,ct/kWh", "50,EUR/MWh", "Unit changes from ct/kWh to EUR/MWh"),
    ],
)
def test_a_change_of_currency_is_refused_unless_it_lies_outside_the_record(head, before, after, change, tmp_path):
    content = stamped(HALVES, [before] * 48 + [after] * 48, "%FT%RZ", f"time,{head}")
    with pytest.raises(InputError, match=f"line 50: {change}"):
        read(tmp_path, content)
    with pytest.raises(InputError, match=change):
        in_scenario(tmp_path, content, COST)
    assert in_scenario(tmp_path, content, COST, {"start": "2023-05-16"})[0] == 50


def test_mixed_currency_signs_are_pointed_out(tmp_path):
    assert "mixes currencies: £ and €" in read(tmp_path, ["price", "£43", "€50"]).warnings[0]


def test_files_in_different_currencies_are_not_joined(tmp_path):
    saved(tmp_path, steady("Price [BGN/MWh]", 98, HALVES[:48]), "1.csv")
    saved(tmp_path, steady("Price [EUR/MWh]", 50, HALVES[48:]), "2.csv")
    with pytest.raises(InputError, match=r"2.csv, line 2: the currency changes from BGN to EUR"):
        read_series(tmp_path / "*.csv")


def test_a_currency_matters_only_to_the_columns_that_are_in_it(tmp_path):
    rows = ["90,BGN,46,700,9"] * 48 + ["46,EUR,46,700,9"] * 48
    content = stamped(HALVES, rows, head="time,Price,Currency,Price (EUR),Load (MW),Volume")
    assert [read(tmp_path, content, name).values.mean() for name in ("Price (EUR)", "Load", "Volume")] == [46, 700, 9]
    assert set(read(tmp_path, stamped(HALVES[:4], ["5,€/MWh", "5,EUR/MWh"] * 2, head="time,v,unit")).values) == {5}
