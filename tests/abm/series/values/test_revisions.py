"""Of several rows for one time, the latest revision counts."""

import pytest

from abm import InputError
from tests.helpers.files import DEMAND, TIMES, read

CLEAN = dict(zip(TIMES, DEMAND, strict=True))


@pytest.mark.parametrize(
    ("name", "early", "late"), [("publishTime", "2024-03-01T09:00Z", "2024-03-20T08:00Z"), ("Version", 9, 10)]
)
def test_the_latest_revision_of_a_time_counts(name, early, late, tmp_path):
    content = [
        f"time,{name},site_id,mw",
        f"{TIMES[40]},{late},1,77",
        *(f"{t},{early},1,{mw}" for t, mw in CLEAN.items()),
    ]
    found = read(tmp_path, content, "mw")
    assert found.values.to_dict() == CLEAN | {TIMES[40]: 77}
    assert f"a later {name} revises are left out: 1 in all, from line 43" in found.warnings[0]
    for rival in (f"{TIMES[40]},{late},2,77", f"{TIMES[40]},{early},1,77"):
        with pytest.raises(InputError, match="same time as"):
            read(tmp_path, [content[0], rival, *content[2:]], "mw")


def test_the_hour_that_the_clocks_repeat_is_no_revision(tmp_path):
    content = ["time,version,mw", *(f"2023-10-29 0{hour}:00,{at},{5 * at}" for at, hour in enumerate((0, 1, 1, 2)))]
    with pytest.raises(InputError, match="clocks probably change"):
        read(tmp_path, content, "mw")
    assert read(tmp_path, content, "mw", timezone="Europe/London").values.tolist() == [0, 5, 10, 15]
