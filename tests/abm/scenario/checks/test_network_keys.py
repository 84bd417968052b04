"""Keys of `network` that contradict each other are refused, and those that have no effect are named."""

import pytest

from abm import EntryModel, InputError
from tests.helpers.coarse_textbook import short_textbook

PLANNED_AND_PAID = {"reinforcement": "cost_benefit", "paid_by": "entrants"}


def own(base, **network):
    """The keys that define one regime, with its own network."""
    return {"regimes": {"own": {"base": base, "network": network}}}


def no_effect_warnings(keys):
    return [warning for warning in short_textbook(keys).warnings if "has no effect" in warning]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"network.paid_by": "entrants"}, "network.paid_by is entrants, but nothing says how links grow"),
        (own("firm", paid_by="entrants"), "regimes.own.network.paid_by is entrants, but nothing says how links grow"),
        (own("tnuos", **PLANNED_AND_PAID), "regimes.own.network.paid_by is entrants, but tnuos has its own charge"),
        ({"network.reinforcement": "cost-benefit"}, "network.reinforcement .*cost_benefit"),
        ({"network": {"reinforcement": "cost_benefit", "least_step_mw": -1}}, "network.least_step_mw"),
    ],
)
def test_contradictory_keys_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        short_textbook(keys)


@pytest.mark.parametrize(
    ("keys", "regime"),
    [({}, "tnuos"), (own("tnuos", least_step_mw=10), "own"), ({"reform": {"year": 2, "before": "tnuos"}}, "firm")],
)
def test_entrants_cannot_pay_under_tnuos(keys, regime):
    with pytest.raises(InputError, match="cannot go with tnuos"):
        EntryModel(short_textbook({"network": PLANNED_AND_PAID, **keys}), regime)


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        ({"network.reinforcement": "cost_benefit", "links.border.expansion": []}, "network.reinforcement"),
        ({"network": {"reinforcement": "none", "paid_by": "entrants"}}, "network.paid_by"),
        ({"network": {"reinforcement": "on_request", "least_step_mw": 100}}, "network.least_step_mw"),
        ({"network.ahead_years": 3}, "network.ahead_years"),
        (own("firm", ahead_years=3), "regimes.own.network.ahead_years"),
        ({"access.charge_existing": True}, "charge_existing"),
    ],
)
def test_a_key_with_no_effect_is_named(keys, key):
    (warning,) = no_effect_warnings(keys)
    assert warning.startswith(f"{key} has no effect")


def test_keys_that_only_one_regime_uses_are_not_named():
    keys = {"network": {"paid_by": "entrants", "ahead_years": 3}, **own("firm", reinforcement="cost_benefit")}
    assert no_effect_warnings(keys) == []
