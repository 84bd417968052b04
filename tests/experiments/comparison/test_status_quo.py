"""A comparison with a status quo leads with what each regime would change."""

import pytest

from abm import InputError
from experiments import compare, rebuild_report
from experiments.comparison.charts.money import against_baseline
from tests.helpers.comparisons import short_textbook

PARTIES = ["consumer_gain", "existing_vre_gain", "new_vre_gain", "other_gain"]
CHARGED = {"base": "firm", "charge_per_mw_year": {"north": 5000}, "charge_existing": True}
KEYS = {"sites.north_wind.existing_mw": 400, "regimes.today": CHARGED, "baseline": "today"}


@pytest.fixture(scope="module")
def result():
    return compare(short_textbook(**KEYS), ["lifo", "tnuos"])


def test_the_status_quo_is_run_first_though_not_asked_for(result):
    assert list(result.summary.query("kind == 'regime'").index) == ["today", "lifo", "tnuos"]


def test_the_parties_changes_add_up_and_existing_plant_is_spared_its_charge(result):
    changes, gain = result.against_baseline.set_index("case"), result.summary["welfare_gain"]
    assert list(changes.index) == ["lifo", "tnuos"]
    assert list(changes["welfare_gain"]) == pytest.approx([gain[one] - gain["today"] for one in changes.index])
    assert list(changes[PARTIES].sum(axis=1)) == pytest.approx(list(changes["welfare_gain"]))
    # The price is fixed, and existing plant is first in the queue or firm. So all that changes for it is the charge.
    assert list(changes["existing_vre_gain"]) == pytest.approx([400 * 5000] * 2)


def test_the_text_the_findings_and_the_page_lead_with_the_changes(result, tmp_path):
    change = result.against_baseline["welfare_gain"][0] / 1e6
    first, second = result.findings[:2]
    assert first.startswith(f"Against the status quo (today), lifo would raise welfare by {change:.1f} million")
    assert "+2.0 for existing wind and solar" in first
    assert ["not the access rule's effect alone" in one for one in (first, second)] == [False, True]
    assert str(result).index("Change from") < str(result).index("Indented rows")
    chart = against_baseline(result._view)
    assert list(chart.values["lifo"]) == pytest.approx(
        list(result.against_baseline.iloc[0][[*PARTIES, "welfare_gain"]])
    )
    page = rebuild_report(result.save(tmp_path, figures=False, report=False)).read_text(encoding="utf-8")
    assert page.index(chart.title) < page.index("<h2>Findings")


def test_a_change_that_one_project_could_reverse_is_a_tie():
    first = compare(short_textbook(470, baseline="pro_rata"), ["lifo"]).findings[0]
    assert "lifo ties on welfare" in first
    assert "would raise" not in first


def test_one_replication_of_random_developers_claims_no_change():
    scenario = short_textbook(baseline="firm", **{"developers.forecast_error": 0.05})
    assert "which chance could reverse" in compare(scenario, ["lifo"]).findings[0]


def test_a_status_quo_that_is_no_regime_is_refused():
    with pytest.raises(InputError, match=r'baseline.* is "frim", which is not a regime. Did you mean "firm"'):
        short_textbook(baseline="frim")


def test_a_status_quo_that_is_not_what_a_reform_replaces_is_refused():
    with pytest.raises(InputError, match="Both name the status quo"):
        short_textbook(baseline="firm", reform={"year": 2, "before": "pro_rata"})


def test_a_regime_that_only_builds_sooner_shows_its_gain_over_all_the_years():
    keys = {"network.reinforcement": "cost_benefit", "links.border.lead_years": 2, "developers.count": 3, "years": 8}
    ahead = {"base": "firm", "network": {"ahead_years": 2}}
    result = compare(short_textbook(400, baseline="firm", **keys, **{"regimes.ahead": ahead}), ["ahead"])
    changes = result.against_baseline.iloc[0]
    assert (abs(changes["welfare_gain"]) < 1e4, changes["discounted_welfare_gain"] > 1e7) == (True, True)
    assert f"the change in welfare is +{changes['discounted_welfare_gain'] / 1e6:.1f} million GBP" in result.findings[0]
