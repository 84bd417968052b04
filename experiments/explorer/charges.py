"""Finds the part of a project's charges that is its share of the cost of links, where entrants pay for them."""

from abm import Scenario
from abm.scenario.keys.policy import Payer
from experiments.comparison.replay.decisions import Row


def link_shares(row: Row, scenario: Scenario, latest_year: int) -> list[float]:
    """A project's yearly share of link cost as it expected it, and as it last paid it. It is empty if it has none.

    `row` is from the table of projects, and `latest_year` is the last year that its run has finished.
    """
    reform = scenario.spec.reform
    at_signing = latest = scenario.under(row["case"])
    if reform and row["year"] < reform.year:
        at_signing = scenario.under(reform.before)
        ran_after_reform = latest_year >= reform.year and not row["end_year"] <= reform.year  # It may be NaN.
        if reform.keep_rights or not ran_after_reform:
            latest = at_signing
    if not (_entrants_pay(at_signing) or _entrants_pay(latest)):
        return []
    return [_share(row, "charge_per_year", at_signing), _share(row, "realised_charge_per_year", latest)]


def _entrants_pay(rules: Scenario) -> bool:
    return rules.spec.network.paid_by is Payer.ENTRANTS


def _share(row: Row, column: str, rules: Scenario) -> float:
    """The charges in one column, less those that the rules set for the project's site and zone."""
    if not _entrants_pay(rules):
        return 0 * float(row[column])  # A project that has not yet run keeps its NaN.
    charges = rules.spec.access.charge_per_mw_year
    per_mw_year = sum(charges.get(place, 0.0) for place in {row["site"], row["zone"]})
    return float(row[column] - per_mw_year * row["capacity_mw"])
