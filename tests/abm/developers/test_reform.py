"""What a reform does to incumbents and to later entry, against closed forms."""

import pytest

from abm import EntryModel
from tests.helpers.oracles import output_below, textbook_entry
from tests.helpers.textbook_case import (
    BASELOAD_VALUE,
    short_textbook,
)


def reformed(before, after, keep_rights, **overrides):
    """Runs three years, in the second of which one regime replaces another."""
    reform = {"year": 2, "before": before, "keep_rights": keep_rights}
    return EntryModel(short_textbook(reform=reform, years=3, **overrides), after).run()


def test_a_reform_that_ends_firm_rights_costs_incumbents_their_compensation():
    kept, lost = (reformed("firm", "pro_rata", keep_rights) for keep_rights in (True, False))
    compensation = BASELOAD_VALUE * 4050 * (0.4 - output_below(1000 / 4050))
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
        BASELOAD_VALUE * 1110 * (0.4 - output_below(1000 / 1110)), rel=1e-4
    )
    diluted = reformed("lifo", "pro_rata", False)
    assert diluted.years["incumbent_gain"].iloc[-1] == pytest.approx(
        BASELOAD_VALUE * 1110 * (output_below(1000 / 1630) - output_below(1000 / 1110)), rel=1e-4
    )


def test_without_their_rights_incumbents_must_buy_an_export_limit_and_links_are_never_unbuilt():
    years = reformed("firm", "tnuos", False).years
    tec = 1 - 1.5 * 22_540 / BASELOAD_VALUE
    assert years["grid_added_mw"].iloc[-1] == pytest.approx(4050 * tec - 1000, abs=1)
    loss = 4050 * (BASELOAD_VALUE * (output_below(tec) - 0.4) - 22_540 * tec)
    assert years["incumbent_gain"].iloc[-1] == pytest.approx(loss, rel=1e-4)
    years = reformed("tnuos", "lifo", False).years
    assert years["grid_added_mw"].tolist() == pytest.approx([739] * 3, abs=1)
    assert years["access_charges"].iloc[-1] == 0


def test_incumbents_who_keep_their_rights_use_up_spare_room():
    years = reformed("lifo", "tnuos", True).years
    assert years["new_mw"].tolist() == [1110, 1870, 1870]
    assert years["grid_added_mw"].iloc[-1] == pytest.approx(760 * (1 - 1.5 * 22_540 / BASELOAD_VALUE), abs=0.5)


def test_a_link_ordered_before_a_reform_still_comes_and_entry_follows():
    years = reformed("tnuos", "pro_rata", False, links__border__lead_years=2).years
    assert years["link_cost"].tolist() == pytest.approx([0, 0, 739 * 22_540], rel=1e-3)
    assert years["new_mw"].iloc[-1] == pytest.approx(textbook_entry(output_below, link_mw=1739), abs=10)


def test_a_reform_can_bring_in_an_auction_and_earlier_contracts_stand():
    own = {"sale": {"base": "firm", "support": {"scheme": "auction", "target_mw": 2000}}}
    model = reformed("lifo", "sale", False, regimes=own)
    assert model.years["new_mw"].tolist() == [1110, 2000, 2000]
    assert model.projects["strike_per_mwh"].notna().tolist() == [False] * 111 + [True] * 89
    assert model.years["strike_price"].iloc[-1] == pytest.approx(49.14, abs=0.005)
