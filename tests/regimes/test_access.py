"""Access charges, caps, corrective charges and a user's own regimes."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans, integers, sampled_from

from abm import EntryModel, InputError
from experiments import compare
from experiments.equilibria.cases import BENCHMARKS
from regimes import Cause, ConnectionTerms
from tests.helpers.oracles import output_below, output_when_under, textbook_entry
from tests.helpers.worlds import build, random_spec, textbook, with_features

PLANNED_MW = textbook_entry(output_when_under)


def test_the_corrective_charges_are_the_known_ones_and_bring_agents_and_benchmarks_to_the_planner():
    table = compare(textbook(developers__project_mw=500)).corrective_charges
    charges = dict(zip(table["case"], table["charge_per_mw_year"], strict=True))
    firm = 55 * 8760 * (0.4 - output_when_under(1000 / PLANNED_MW))
    assert charges == pytest.approx({"pro_rata": 27_929, "lifo": 0, "firm": firm}, abs=10)
    for regime, charge in charges.items():
        result = compare(textbook(access__charge_per_mw_year={"north_wind": charge}), [regime])
        summary = result.summary
        assert summary.loc[regime, "new_mw"] == pytest.approx(PLANNED_MW, abs=10)
        assert summary.loc[summary.loc[regime, "benchmark"], "new_mw"] == pytest.approx(PLANNED_MW, abs=0.5)
        assert summary.loc[regime, "access_charges"] == pytest.approx(charge * summary.loc[regime, "new_mw"], abs=1)
        # The table gives the whole charge, in place of any that is set.
        assert result.corrective_charges["charge_per_mw_year"].item() == pytest.approx(charge, abs=1)


@given(
    integers(0, 2**32),
    sampled_from(["pro_rata", "lifo", "firm"]),
    booleans(),
    sampled_from([[], ["storage"], ["adaptive"]]),
)
@settings(max_examples=6)
def test_on_random_grids_the_corrective_charges_bring_the_benchmark_to_the_planner(seed, regime, cfd, features):
    spec = with_features(random_spec(seed, cfd=cfd), seed, features) | {"years": 1}
    result = compare(build(spec), [regime])
    table = result.corrective_charges
    spec["access"]["charge_per_mw_year"] = dict(zip(table["site"], table["charge_per_mw_year"], strict=True))
    corrected = BENCHMARKS[result.summary.loc[regime, "benchmark"]](build(spec))
    assert corrected.new_mw == pytest.approx(result.capacity.query("case == 'planner'")["new_mw"].to_numpy(), abs=0.5)


def test_a_cap_brings_pro_rata_to_the_planner_and_the_report_says_that_it_binds():
    result = compare(textbook(access__cap_mw={"north": 1106}))
    summary = result.summary
    cases = ["pro_rata", "firm", "tnuos", "average_cost", "levelised_cost"]
    assert summary.loc[cases, "new_mw"].tolist() == pytest.approx([1106] * 5)
    assert set(summary.loc[cases, "stopped_by"]) == {"cap"}
    assert summary.loc["pro_rata", "welfare_gain"] == pytest.approx(summary.loc["planner", "welfare_gain"], rel=1e-5)
    assert summary.loc["planner_expanded", "new_mw"] == pytest.approx(1873, abs=1)
    assert any("more would be built in north but for cap_mw" in sentence for sentence in result.findings)


def test_sites_that_share_a_cap_fill_it_in_order_of_profit_per_unit_of_cost():
    """Both earn 1.2 times the cost of their last MW at 400 and 100 MW."""
    second = {"zone": "north", "availability": 0.2, "fixed_cost_per_mw_year": 78_300, "cost_rise_per_gw": 20_000}
    scenario = textbook(
        sites__second=second, sites__north_wind__fixed_cost_per_mw_year=156_600, access__cap_mw={"north": 500}
    )
    result = compare(scenario, ["firm"])
    for case in ("firm", "levelised_cost"):
        assert result.capacity.query("case == @case")["new_mw"].tolist() == pytest.approx([400, 100], abs=0.1)
        assert result.summary.loc[case, "stopped_by"] == "cap"


def test_pro_rata_is_efficient_when_entrants_share_the_whole_cost_of_the_best_link():
    """Newbery and Biggar (2024), as EPRG 2503 reports it."""
    planned = BENCHMARKS["planner_expanded"](textbook())
    link_mw, wind_mw = 1000 + planned.added_mw[0], planned.new_mw[0]
    charge = 22_540 * link_mw / wind_mw
    assert (link_mw, wind_mw, charge) == pytest.approx((1742, 1873, 20_960), rel=5e-4)
    for link, per_mw in ((link_mw, charge), (1742, 20_960)):
        scenario = textbook(links__border__capacity_mw=link, access__charge_per_mw_year={"north": per_mw})
        result = compare(scenario, ["pro_rata"])
        assert result.summary.loc["pro_rata", "new_mw"] == pytest.approx(1873, abs=10)
        assert result.summary.loc[["average_cost", "planner"], "new_mw"].tolist() == pytest.approx([1873] * 2, abs=1)
        assert result.corrective_charges["charge_per_mw_year"].item() == pytest.approx(20_960, rel=0.002)


def test_a_zones_charge_and_a_sites_add_up_and_spare_existing_plant():
    charges = {"north": 5000, "north_wind": -8000}
    summary = compare(textbook(access__charge_per_mw_year=charges, sites__north_wind__existing_mw=100)).summary
    assert summary.loc["levelised_cost", "new_mw"] == pytest.approx(4048 + 300, abs=0.5)
    assert summary.loc["firm", "access_charges"] == pytest.approx(-3000 * summary.loc["firm", "new_mw"])


def test_partial_firmness_weakens_the_regimes_that_compensate():
    summary = compare(textbook(access__firm_share=0.6)).summary
    mw = textbook_entry(lambda limit: 0.6 * 0.4 + 0.4 * output_below(limit))
    assert summary.loc[["firm", "levelised_cost"], "new_mw"].tolist() == pytest.approx([mw] * 2, abs=10)
    assert summary.loc["pro_rata", "new_mw"] == 1630


@pytest.mark.parametrize(
    ("causes", "paid"),
    [
        (["network"], lambda x: output_below(1.5 * x)),
        (["system"], lambda x: 0.4 + output_below(x) - output_below(1.5 * x)),
    ],
)
def test_compensation_for_one_cause(causes, paid):
    """The link carries 1,000 MW, and the south could take 1,500."""
    scenario = textbook(
        access__compensated_causes=causes,
        zones__south__demand_mw=1500,
        zones__south__outside_market__export_mw=0,
        support={"scheme": "cfd", "strike_per_mwh": 55},
    )
    summary = compare(scenario, ["firm"]).summary
    assert summary.loc["firm", "new_mw"] == pytest.approx(textbook_entry(paid), abs=10)
    assert summary.loc["levelised_cost", "new_mw"] == pytest.approx(textbook_entry(paid), abs=1)


def test_a_scenarios_own_regimes_each_get_their_own_benchmark():
    own = {
        "zonal": {"base": "firm", "pricing": "zonal"},
        "contract": {"support": {"scheme": "cfd", "strike_per_mwh": 60}},
        "queue_half_firm": {"rank": "queue", "firm_share": 0.5},
        "clipped": {"export_limit_share": 0.8},
        "capped": {"base": "firm", "cap_mw": {"north": 700}},
        "charged": {"base": "firm", "charge_per_mw_year": {"north": 10_000}},
    }
    expected = {
        "zonal": PLANNED_MW,
        "contract": textbook_entry(output_below, price=60),
        "queue_half_firm": textbook_entry(lambda limit: 0.2 + output_when_under(limit) / 2),
        "clipped": textbook_entry(lambda limit: output_below(min(limit, 0.8))),
        "capped": 700,
        "charged": 3048,
    }
    result = compare(textbook(regimes=own))
    assert list(result.summary.index[:10]) == ["pro_rata", "lifo", "firm", "tnuos", *own]
    for name, mw in expected.items():
        assert result.summary.loc[name, "new_mw"] == pytest.approx(mw, abs=10), name
        assert result.summary.loc[f"{name}_theory", "new_mw"] == pytest.approx(mw, abs=1), name
    assert result.summary.loc["pro_rata", "new_mw"] == 1630
    assert result.corrective_charges.query("case == 'zonal'")["charge_per_mw_year"].item() == pytest.approx(0, abs=1)
    assert max(map(len, str(result).splitlines())) <= 100


def test_new_projects_can_share_pro_rata_behind_existing_plant():
    result = compare(
        textbook(regimes={"behind": {"rank": "after_existing"}}, sites__north_wind__existing_mw=400), "behind"
    )
    wind = np.maximum(1 - 1.5 * (y := (np.arange(8760) + 0.5) / 8760), (1 - y) / 1.5)
    mw = textbook_entry(lambda limit: np.minimum(wind, (1000 - 400 * wind) * limit / 1000).mean())
    assert result.summary.loc[["behind", "behind_theory"], "new_mw"].tolist() == pytest.approx([mw] * 2, abs=10)


def test_a_python_regime_has_a_benchmark_only_if_its_terms_are_the_same_for_all():
    class Tolled:
        def terms(self, request):
            return ConnectionTerms(firm_share=1, compensated_causes={Cause.NETWORK}, charge_per_mw_year=20_000)

    class Tranches:
        def terms(self, request):
            return ConnectionTerms(rank=request.queue_position // 50)

    result = compare(textbook(), [Tolled(), Tranches()])
    assert result.summary.loc[["tolled", "tolled_theory"], "new_mw"].tolist() == pytest.approx([2048] * 2, abs=3)
    assert list(result.corrective_charges["case"]) == ["tolled"]
    assert any("no benchmark or corrective charge for tranches" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"access.cap_mw.nort": 5}, 'cap_mw.nort is not a zone. Did you mean "north"'),
        ({"access.cap_mw.south": 5}, "is a zone with no site"),
        ({"access.charge_per_mw_year.wind": 5}, 'Did you mean "north_wind"'),
        (
            {
                "sites.north": {"zone": "south", "availability": 1, "fixed_cost_per_mw_year": 9},
                "access.charge_per_mw_year.north": 5,
            },
            "both a zone and a site",
        ),
        ({"access.firm_share": 50}, "It is a share"),
        ({"access.compensated_causes": ["wind"]}, "'price', 'system' or 'network'"),
        ({"regimes.lifo": {}}, "name of a preset"),
        ({"regimes": {"my rule": {}}}, "space or a comma"),
        ({"regimes.x.base": "frim"}, 'Did you mean "firm"'),
        ({"regimes.x.firmshare": 1}, 'Did you mean "firm_share"'),
        ({"regimes.x.compensated_causes": ["network"]}, "compensates nothing"),
        ({"regimes.x.support.scheme": "cfd"}, "regimes.x.support.strike_per_mwh is missing"),
        ({"regimes.planner": {}}, "name of a built-in case"),
        ({"regimes": {"a": {}, "a_theory": {}}}, "another regime's benchmark"),
        ({"reform": {"year": 1, "before": "firm"}}, "from 2 to the last"),
        ({"reform": {"year": 1, "before": "open"}}, "not a regime"),
    ],
)
def test_keys_that_contradict_are_refused(overrides, message):
    with pytest.raises(InputError, match=message):
        compare(textbook(**overrides))


def test_the_model_takes_a_scenarios_own_regime_by_name():
    assert EntryModel(textbook(regimes={"mine": {"rank": "queue"}}), "mine").run().capacity["new_mw"].item() == 1110
