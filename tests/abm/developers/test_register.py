"""What a project frees when it is abandoned or retires: its land, its rank and its link."""

import numpy as np
import pytest

from tests.helpers.oracles import output_below
from tests.helpers.textbook_case import run_textbook


def test_when_a_project_is_abandoned_those_behind_it_move_up_and_its_stretch_is_used_again():
    model = run_textbook("lifo", expectations="pipeline", lead_years=2, abandon_share=0.3, years=25)
    projects = model.projects
    built, abandoned = (projects[projects["status"] == status] for status in ("operating", "abandoned"))
    assert len(abandoned) / len(projects) == pytest.approx(0.3, abs=0.1)
    assert (abandoned["end_year"] - abandoned["year"]).isin([1, 2]).all()
    assert abandoned["realised_profit_per_year"].isna().all()
    assert model.years["abandoned_mw"].iloc[-1] == 10 * len(abandoned)
    ahead_mw = 10 * np.arange(len(built))
    output = [(mw + 10) * output_below(1000 / (mw + 10)) - mw * output_below(1000 / max(mw, 1)) for mw in ahead_mw]
    assert built["realised_curtailed_share"].tolist() == pytest.approx(1 - np.array(output) / 4, abs=1e-3)
    assert sorted(built["fixed_cost_per_year"]) == pytest.approx(10 * (152_240 + 10 * (ahead_mw + 5)))


def test_a_retired_project_frees_its_stretch_and_its_rank():
    model = run_textbook("lifo", life_years=8, years=9)
    assert model.years["new_mw"].tolist() == [200, 400, 600, 800, 1000, 1110, 1110, 1110, 1110]
    assert model.years["retired_mw"].tolist() == [0] * 8 + [200]
    by_year = dict(list(model.projects.groupby("year")))
    assert set(by_year[1]["status"]) == {"retired"}
    assert by_year[9]["fixed_cost_per_year"].tolist() == by_year[1]["fixed_cost_per_year"].tolist()
    assert by_year[6]["expected_curtailed_share"].iloc[-1] > 0.1
    assert by_year[6]["realised_curtailed_share"].max() == 0


def test_under_tnuos_a_successor_takes_over_the_link_that_a_retired_project_leaves():
    years = run_textbook("tnuos", life_years=2, years=5, projects_per_year=20).years
    assert years["grid_added_mw"].tolist() == pytest.approx([739] * 5, abs=1)
    assert years["access_charges"].tolist() == pytest.approx([years["access_charges"].iloc[0]] * 5)


@pytest.mark.parametrize("regime", ["lifo", "tnuos"])
@pytest.mark.parametrize("limit", [{}, {"sites.north_wind.max_mw": 1000}])
def test_a_successor_signs_a_lead_time_ahead_for_the_same_stretch_room_and_link(regime, limit):
    keys = {"lead_years": 2, "life_years": 4, "expectations": "pipeline", "project_mw": 100, "years": 8}
    years = run_textbook(regime, scenario=limit, **keys).years
    for column in ("new_mw", "welfare_gain", "grid_added_mw"):
        assert years[column].tolist() == pytest.approx([0, 0] + [years[column].iloc[2]] * 6)
    assert years["retired_mw"].iloc[-1] == years["new_mw"].iloc[-1] > 0
