"""With random features on a random grid, the planner is right and the accounts close."""

import pytest
from hypothesis import given, settings
from hypothesis.strategies import booleans, integers, lists, sampled_from

from abm import EntryModel
from abm.results.summary import GAINS
from experiments import compare
from experiments.equilibria.cases import BENCHMARKS
from regimes import Cause
from tests.helpers.oracles import least_cost
from tests.helpers.worlds import (
    POLICY_FEATURES,
    SYSTEM_FEATURES,
    build,
    random_spec,
    with_features,
    without_negative_prices,
)

seeds = integers(0, 2**32)


FEW_DEVELOPERS = {"developers": {"count": 2, "project_mw": 120}}


ALL_FEATURES = ("storage", *SYSTEM_FEATURES, *POLICY_FEATURES)


mixtures = lists(booleans(), min_size=len(ALL_FEATURES), max_size=len(ALL_FEATURES)).map(
    lambda are_on: [name for name, is_on in zip(ALL_FEATURES, are_on, strict=True) if is_on]
)


@given(
    seeds,
    booleans(),
    sampled_from([["storage"], ["site_storage"], ["adaptive"], ["carbon", "losses", "markets"], ["auction"]]),
)
def test_with_each_feature_the_planner_equals_the_linear_program(seed, expand, features):
    spec = random_spec(seed, zones=4, sites=3, hours=12, one_cost=False)
    spec = with_features(without_negative_prices(spec), seed, features)
    if "auction" in features:
        spec["support"] = {"scheme": "auction", "target_mw": 800, "rounds": 4}
    for site in spec["sites"].values():
        site |= {"cost_rise_per_gw": 0, "max_mw": site.get("max_mw", 900)}
    planner = BENCHMARKS["planner_expanded" if expand else "planner"](build(spec))
    hourly, built = least_cost(spec, build=True, expand=expand)
    assert planner.status == "converged"
    assert planner.accounts.system_cost == pytest.approx(hourly.mean() * 8760 + built, abs=3000)


def check_gains_add_up(table):
    assert table[list(GAINS[1:])].sum(axis=1).tolist() == pytest.approx(table["welfare_gain"].tolist(), abs=2)
    causes = table[[f"curtailed_{cause}_share" for cause in Cause]]
    assert causes.min().min() >= -1e-9
    assert causes.sum(axis=1).tolist() == pytest.approx(table["curtailed_share"].tolist(), abs=1e-8)


@given(seeds, mixtures, sampled_from(["pro_rata", "lifo", "firm", "tnuos", "own"]), booleans())
@settings(max_examples=18)
def test_the_accounts_close_in_every_year_with_any_mixture_of_features(seed, features, regime, cfd):
    if "behaviours" in features and "storage" in " ".join(features):
        features = [name for name in features if name != "adaptive"]  # All three at once take too long.
    spec = (
        random_spec(seed, zones=4, sites=3, hours=12, one_cost=False, rough=True, cfd=cfd)
        | {"years": 4}
        | FEW_DEVELOPERS
    )
    if regime == "own":
        features = [*features, "own"]
    model = EntryModel(build(with_features(spec, seed, features)), regime).run()
    years, projects = model.years, model.projects
    check_gains_add_up(years)
    assert (projects["expected_profit_per_year"] > -1).all()
    if not {"site_storage", "auction", "irish", "lead", "upgrades", "paths", "reform", "behaviours"} & set(features):
        for _, last in projects.tail(1).iterrows():
            assert last["realised_profit_per_year"] == pytest.approx(last["expected_profit_per_year"], abs=1)


@given(seeds, mixtures.filter(lambda features: "adaptive" not in features or "storage" not in " ".join(features)))
@settings(max_examples=4)
def test_the_benchmarks_accounts_close_too_and_the_report_can_be_written(seed, features):
    spec = random_spec(seed, zones=4, sites=2, hours=12) | {"years": 3} | FEW_DEVELOPERS
    result = compare(build(with_features(spec, seed, features)))
    check_gains_add_up(result.summary.dropna(subset="consumer_gain"))
    assert max(map(len, str(result).splitlines())) <= 100
