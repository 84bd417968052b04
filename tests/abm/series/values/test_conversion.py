"""Energy per interval becomes MW, and a price is never scaled."""

import pandas as pd
import pytest

from abm import InputError
from tests.helpers.files import read, stamped
from tests.helpers.series_units import COST, DEMAND, HALVES, WIND, in_scenario, steady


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
