"""Regimes that a user writes in Python, and the terms that they may set."""

from dataclasses import dataclass

import pytest

from abm import EntryModel
from experiments import compare
from regimes import Cause, ConnectionTerms
from tests.helpers.textbook_case import (
    short_textbook,
    slow_entry,
)
from tests.helpers.worlds import Mixture, build, random_spec


@dataclass(frozen=True)
class FirstInFirstOff:
    """The oldest project is curtailed first."""

    def terms(self, request):
        return ConnectionTerms(rank=-request.queue_position)


def test_a_users_own_regime_runs_beside_the_presets():
    """The newest project is never curtailed, so entry goes as far as under firm access, but earlier projects pay."""
    summary = compare(slow_entry(), ["firm", FirstInFirstOff()]).summary
    own, firm = summary.loc["first_in_first_off"], summary.loc["firm"]
    assert own[["new_mw", "welfare_gain"]].tolist() == pytest.approx(firm[["new_mw", "welfare_gain"]].tolist())
    assert own["consumer_gain"] == pytest.approx(0, abs=1)


@pytest.mark.parametrize("seed", range(8))
def test_with_mixed_rights_each_entrant_earns_what_it_expected_until_the_next_comes(seed):
    spec = random_spec(seed, one_cost=False) | {"years": 8, "developers": {"count": 1, "project_mw": 60}}
    spec["support"] = {"scheme": "cfd", "strike_per_mwh": 200}
    model = EntryModel(build(spec), Mixture())
    while model.running:
        model.step()
        last = model.projects.iloc[-1]
        assert last["realised_profit_per_year"] == pytest.approx(last["expected_profit_per_year"], abs=1)


def test_a_python_regime_has_a_benchmark_only_if_its_terms_are_the_same_for_all():
    class Tolled:
        def terms(self, request):
            return ConnectionTerms(firm_share=1, compensated_causes={Cause.NETWORK}, charge_per_mw_year=20_000)

    class Tranches:
        def terms(self, request):
            return ConnectionTerms(rank=request.queue_position // 50)

    result = compare(short_textbook(), [Tolled(), Tranches()])
    assert result.summary.loc[["tolled", "tolled_theory"], "new_mw"].tolist() == pytest.approx([2048] * 2, abs=3)
    assert list(result.corrective_charges["case"]) == ["tolled"]
    assert any("no benchmark or corrective charge for tranches" in warning for warning in result.warnings)


@pytest.mark.parametrize("terms", [{"firm_share": 1.5}, {"export_limit_mw": -1}, {"charge_per_export_mw_year": 5}])
def test_impossible_terms_are_refused(terms):
    with pytest.raises(ValueError, match=r"firm_share|export_limit_mw"):
        ConnectionTerms(**terms)
