"""Demand, prices and costs that change with the years, and dated upgrades of links."""

import pytest

from abm import InputError
from experiments import compare
from tests.helpers.oracles import output_below, textbook_entry
from tests.helpers.textbook_case import BASELOAD_VALUE, short_textbook
from tests.helpers.worlds import textbook


def test_paths_move_each_year_and_the_benchmarks_describe_the_last():
    paths = {"outside_price": {3: 1.2}, "demand": {"south": {2: 2}}}
    result = compare(short_textbook(paths=paths, years=4, discount_rate=0.1), ["pro_rata"])
    years, expected = result.years, [textbook_entry(output_below, price) for price in (55, 60.5, 66, 66)]
    assert years["new_mw"].tolist() == pytest.approx(expected, abs=10)
    assert years["demand_twh"].tolist() == pytest.approx([87.6, 175.2, 175.2, 175.2])
    assert result.summary.loc["average_cost", "new_mw"] == pytest.approx(expected[-1], abs=1)
    gains = [
        price * 8760 * mw * output_below(1000 / mw) - mw * (152_240 + 5 * mw)
        for price, mw in zip((55, 60.5, 66, 66), years["new_mw"], strict=True)
    ]
    assert years["welfare_gain"].tolist() == pytest.approx(gains, rel=1e-4)
    total = sum(gain / 1.1**ahead for ahead, gain in enumerate(gains))
    assert result.summary.loc["pro_rata", "discounted_welfare_gain"] == pytest.approx(total, rel=1e-4)
    assert any("describe year 4 as if all were built then" in warning for warning in result.warnings)


def test_a_project_keeps_the_cost_of_the_year_in_which_it_signed():
    result = compare(short_textbook(paths={"site_cost": {"onshore wind": {2: 0.9}}}, years=2), ["firm"])
    mw = (BASELOAD_VALUE * 0.4 / 0.9 - 152_240) / 10
    assert result.years["new_mw"].tolist() == pytest.approx([4050, mw], abs=5)
    assert result.summary.loc["levelised_cost", "new_mw"] == pytest.approx(mw, abs=0.5)
    projects = result.projects
    assert projects["realised_profit_per_year"].tolist() == pytest.approx(
        projects["expected_profit_per_year"].tolist(), abs=1
    )


def test_a_dated_upgrade_is_in_every_case_and_gives_tnuos_spare_room():
    result = compare(short_textbook(links__border__upgrades=[{"year": 1, "added_mw": 500}], developers__project_mw=100))
    same = compare(short_textbook(links__border__capacity_mw=1500, developers__project_mw=100))
    for column in ("new_mw", "grid_added_mw", "welfare_gain"):
        assert result.summary[column].tolist() == pytest.approx(same.summary[column].tolist())


def test_a_percentage_in_a_path_gets_a_warning():
    assert "40% more is 1.4" in textbook(paths={"demand": {"south": {20: 40}}}).warnings[0]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"paths.demand": {2030: 1.2}}, "has the year 2030"),
        ({"paths.demand": 1.2}, "like {YEAR: 1.4}"),
        ({"paths.demand": {"suoth": {2: 1}}}, 'Did you mean "south"'),
        ({"paths.fuel_cost": {2: 1}}, "there is no plant"),
        ({"paths.site_cost": {1: 0}}, "free to build"),
        ({"market.carbon_price_per_t": {5: 80}}, "no price for year 1"),
        ({"links.border.upgrades": [{"year": 2030, "added_mw": 5}]}, "Years count from 1"),
        ({"links.border.lead_years": 2030}, "not a date"),
        ({"carbon_price": 80}, 'Did you mean "market.carbon_price_per_t"'),
        ({"discount_rate": 3.5}, "It is a share"),
    ],
)
def test_bad_paths_are_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        textbook(**overrides)
