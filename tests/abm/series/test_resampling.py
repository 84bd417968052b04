"""Files are joined by their times, and short gaps are filled."""

import pandas as pd
import pytest

from abm import InputError
from experiments import read_series
from tests.helpers.files import read, saved, stamped


def test_short_gaps_are_filled_and_reported_and_long_ones_refused_with_their_dates(tmp_path):
    content = stamped(pd.date_range("2024-05-01", periods=48, freq="h"), range(48), "%FT%RZ")
    content[5], content[30] = content[5].replace(",4", ",n/e"), content[30].replace(",29", ",")
    found = read(tmp_path, content[:11] + content[14:])
    assert found.values.tolist() == list(range(48))
    assert found.warnings == ("Filled 3 gaps (5 h in all) with straight lines, the first from 2024-05-01 04:00 UTC.",)
    with pytest.raises(InputError, match=r"from 2024-05-01 10:00 UTC to 2024-05-01 14:00 UTC.*`fill_gaps_hours: 4`"):
        read(tmp_path, content[:11] + content[15:])
    assert read(tmp_path, content[:11] + content[15:], fill_gaps_hours=4).values.tolist() == list(range(48))


def test_a_pattern_joins_files_by_their_times_and_a_misnamed_one_is_missed_aloud(tmp_path):
    times = pd.date_range("2024-01-01", "2024-03-31 23:00", freq="h")
    for name in ("Jan", "Feb", "Mar"):
        month = times[times.strftime("%b") == name]
        saved(tmp_path, stamped(month, month.day_of_year), f"load_{name}.csv")
    saved(tmp_path, b"lock", "~$load_Jan.csv")
    assert read_series(tmp_path / "*load_*.csv").values.tolist() == list(times.day_of_year)
    (tmp_path / "load_Feb.csv").rename(tmp_path / "laod_Feb.csv")
    with pytest.raises(InputError, match="no values from 2024-02-01 00:00 to 2024-03-01 00:00"):
        read_series(tmp_path / "load_*.csv")
    saved(tmp_path, stamped(times[:30], range(30)), "load_other.csv")
    with pytest.raises(InputError, match="has another value for this time"):
        read_series(tmp_path / "load_*.csv")
