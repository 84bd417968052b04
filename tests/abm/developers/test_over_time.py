"""What changes with the years: the Irish rule, lead times, reforms, paths and dated upgrades."""

import pytest

from abm import EntryModel, InputError
from experiments import compare
from tests.helpers.oracles import output_below, output_when_under, textbook_entry
from tests.helpers.worlds import textbook

VALUE = 55 * 8760


def share_of_first(years, horizon=25, rate=0.035):
    return (1 - (1 + rate) ** -years) / (1 - (1 + rate) ** -horizon)


def test_under_the_irish_rule_a_project_is_last_in_and_unpaid_until_its_years_have_passed():
    result = compare(textbook(access__non_firm_years=5, years=6), ["firm"])
    waiting = share_of_first(5)
    mw = textbook_entry(lambda limit: waiting * output_when_under(limit) + (1 - waiting) * 0.4)
    projects, years = result.projects, result.years
    assert years["new_mw"].tolist() == pytest.approx([mw] * 6, abs=10)
    assert projects["firm_from_year"].tolist() == [1] * 100 + [6] * (len(projects) - 100)
    built = years["new_mw"].iloc[0]
    lost = VALUE * built * (0.4 - output_below(1000 / built))
    assert years["compensation"].tolist() == pytest.approx([0] * 5 + [lost], abs=1e-4 * lost)
    assert any("leave out the wait for a link" in warning for warning in result.warnings)
    assert result.summary.loc["levelised_cost", "new_mw"] == pytest.approx(mw, abs=1)
    charge = {"north": result.corrective_charges["charge_per_mw_year"].item()}
    corrected = EntryModel(textbook(access__non_firm_years=5, access__charge_per_mw_year=charge), "firm").run()
    assert corrected.capacity["new_mw"].item() == pytest.approx(1106, abs=10)


def test_a_dated_upgrade_ends_the_wait_of_those_that_it_has_room_for():
    upgrades = [{"year": 3, "added_mw": 200, "cost_per_mw_year": 1000}]
    model = EntryModel(textbook(access__non_firm_years=9, links__border__upgrades=upgrades, years=3), "firm").run()
    first_year = model.projects.query("year == 1")["firm_from_year"].tolist()
    assert first_year == [1] * 100 + [3] * 20 + [10] * (len(first_year) - 120)
    assert len(first_year) > 125
    assert model.years["link_cost"].tolist() == [0, 0, 200_000]
    assert model.years["grid_added_mw"].tolist() == [0, 0, 0]


def test_with_a_lead_time_consumers_pay_for_congestion_until_the_link_comes():
    model = EntryModel(textbook(links__border__lead_years=2, years=3), "tnuos")
    model.step()
    assert model.links[["added_mw", "pending_mw"]].values.tolist() == [[0, pytest.approx(739, abs=1)]]
    years = model.run().years
    assert years["grid_added_mw"].tolist() == pytest.approx([0, 0, 739], abs=1)
    lost = VALUE * 1870 * (output_below(0.93) - output_below(1000 / 1870))
    assert years["compensation"].tolist() == pytest.approx([lost, lost, 0], abs=1e-3 * lost)
    assert years["link_cost"].tolist() == pytest.approx([0, 0, 739 * 22_540], rel=1e-3)
    assert any("still being built" in one for one in compare(textbook(links__border__lead_years=2), "tnuos").findings)


@pytest.mark.parametrize(("lead_years", "most_years", "wait"), [(2, 5, 2), (5, 3, 3), (0, 5, 0)])
def test_the_wait_ends_with_the_reinforcement_or_the_years_whichever_is_first(lead_years, most_years, wait):
    model = EntryModel(textbook(links__border__lead_years=lead_years, access__non_firm_years=most_years), "tnuos").run()
    assert model.projects["firm_from_year"].iloc[[0, -1]].tolist() == [1, 1 + wait]


def reformed(before, after, keep_rights, **overrides):
    reform = {"year": 2, "before": before, "keep_rights": keep_rights}
    return EntryModel(textbook(reform=reform, years=3, **overrides), after).run()


def test_a_reform_that_ends_firm_rights_costs_incumbents_their_compensation():
    kept, lost = (reformed("firm", "pro_rata", keep_rights) for keep_rights in (True, False))
    compensation = VALUE * 4050 * (0.4 - output_below(1000 / 4050))
    assert kept.years["incumbent_gain"].tolist() == pytest.approx([0, 0, 0], abs=1)
    assert lost.years["incumbent_gain"].tolist() == pytest.approx([0, -compensation, -compensation], rel=1e-5)
    total = -compensation * (1 / 1.035 + 1 / 1.035**2)
    assert lost.years["discounted_incumbent_gain"].iloc[-1] == pytest.approx(total, rel=1e-5)
    assert lost.projects["reform_gain_per_year"].tolist() == pytest.approx([-compensation / 405] * 405, rel=1e-5)
    assert lost.years["welfare_gain"].tolist() == pytest.approx(kept.years["welfare_gain"].tolist())


def test_incumbents_who_keep_their_priority_lose_nothing_to_later_entry():
    kept, lost = (reformed("lifo", "firm", keep_rights) for keep_rights in (True, False))
    assert kept.years["new_mw"].tolist() == [1110, 4050, 4050]
    assert kept.years["incumbent_gain"].tolist() == pytest.approx([0, 0, 0], abs=1)
    assert lost.years["incumbent_gain"].iloc[-1] == pytest.approx(
        VALUE * 1110 * (0.4 - output_below(1000 / 1110)), rel=1e-4
    )
    diluted = reformed("lifo", "pro_rata", False)
    assert diluted.years["incumbent_gain"].iloc[-1] == pytest.approx(
        VALUE * 1110 * (output_below(1000 / 1630) - output_below(1000 / 1110)), rel=1e-4
    )


def test_without_their_rights_incumbents_must_buy_an_export_limit_and_links_are_never_unbuilt():
    years = reformed("firm", "tnuos", False).years
    tec = 1 - 1.5 * 22_540 / VALUE
    assert years["grid_added_mw"].iloc[-1] == pytest.approx(4050 * tec - 1000, abs=1)
    loss = 4050 * (VALUE * (output_below(tec) - 0.4) - 22_540 * tec)
    assert years["incumbent_gain"].iloc[-1] == pytest.approx(loss, rel=1e-4)
    years = reformed("tnuos", "lifo", False).years
    assert years["grid_added_mw"].tolist() == pytest.approx([739] * 3, abs=1)
    assert years["access_charges"].iloc[-1] == 0


def test_incumbents_who_keep_their_rights_use_up_spare_room():
    years = reformed("lifo", "tnuos", True).years
    assert years["new_mw"].tolist() == [1110, 1870, 1870]
    assert years["grid_added_mw"].iloc[-1] == pytest.approx(760 * (1 - 1.5 * 22_540 / VALUE), abs=0.5)


def test_a_link_ordered_before_a_reform_still_comes_and_entry_follows():
    years = reformed("tnuos", "pro_rata", False, links__border__lead_years=2).years
    assert years["link_cost"].tolist() == pytest.approx([0, 0, 739 * 22_540], rel=1e-3)
    assert years["new_mw"].iloc[-1] == pytest.approx(textbook_entry(output_below, link_mw=1739), abs=10)


def test_every_bidder_foresees_the_links_that_its_round_orders():
    keys = {"support": {"scheme": "auction", "target_mw": 2000}, "access.compensated_causes": ["system"]}
    last = EntryModel(textbook(links__border__lead_years=3, **keys), "tnuos").run().projects.iloc[-1]
    tec, waiting = last["export_limit_mw"] / 10, share_of_first(3)
    paid_mwh = 8760 * (waiting * output_below(0.5) + (1 - waiting) * output_below(tec))
    assert last["strike_per_mwh"] == pytest.approx((172_190 + 22_540 * tec) / paid_mwh, rel=1e-3)


def test_the_strike_price_is_the_auctions_alone_and_is_empty_if_it_buys_nothing():
    own = {f"to_{mw}": {"base": "firm", "support": {"scheme": "auction", "target_mw": mw}} for mw in (500, 2000)}
    reform, cfd = {"year": 2, "before": "lifo"}, {"scheme": "cfd", "strike_per_mwh": 55}
    result = compare(textbook(regimes=own, reform=reform, support=cfd, years=2), list(own))
    assert result.summary.loc[list(own), "strike_price"].tolist() == pytest.approx(
        [float("nan"), 49.14], abs=0.01, nan_ok=True
    )
    assert "the auction buys nothing" in " ".join(result.findings)
    assert "nan" not in str(result).split()


def test_a_percentage_in_a_path_gets_a_warning():
    assert "40% more is 1.4" in textbook(paths={"demand": {"south": {20: 40}}}).warnings[0]


def test_a_reform_can_bring_in_an_auction_and_earlier_contracts_stand():
    own = {"sale": {"base": "firm", "support": {"scheme": "auction", "target_mw": 2000}}}
    model = reformed("lifo", "sale", False, regimes=own)
    assert model.years["new_mw"].tolist() == [1110, 2000, 2000]
    assert model.projects["strike_per_mwh"].notna().tolist() == [False] * 111 + [True] * 89
    assert model.years["strike_price"].iloc[-1] == pytest.approx(49.14, abs=0.005)


def test_paths_move_each_year_and_the_benchmarks_describe_the_last():
    paths = {"outside_price": {3: 1.2}, "demand": {"south": {2: 2}}}
    result = compare(textbook(paths=paths, years=4, discount_rate=0.1), ["pro_rata"])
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
    result = compare(textbook(paths={"site_cost": {"onshore wind": {2: 0.9}}}, years=2), ["firm"])
    mw = (VALUE * 0.4 / 0.9 - 152_240) / 10
    assert result.years["new_mw"].tolist() == pytest.approx([4050, mw], abs=5)
    assert result.summary.loc["levelised_cost", "new_mw"] == pytest.approx(mw, abs=0.5)
    projects = result.projects
    assert projects["realised_profit_per_year"].tolist() == pytest.approx(
        projects["expected_profit_per_year"].tolist(), abs=1
    )


def test_a_dated_upgrade_is_in_every_case_and_gives_tnuos_spare_room():
    result = compare(textbook(links__border__upgrades=[{"year": 1, "added_mw": 500}], developers__project_mw=100))
    same = compare(textbook(links__border__capacity_mw=1500, developers__project_mw=100))
    for column in ("new_mw", "grid_added_mw", "welfare_gain"):
        assert result.summary[column].tolist() == pytest.approx(same.summary[column].tolist())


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
