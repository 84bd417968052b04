"""A series keeps to one currency."""

import pytest

from abm import InputError
from experiments import read_series
from tests.helpers.files import read, saved, stamped
from tests.helpers.series_units import COST, HALVES, in_scenario, steady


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
