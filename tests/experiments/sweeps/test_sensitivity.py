"""How a sweep's results respond to its inputs, and which input it says matters most."""

import numpy as np
import pytest

from experiments import sweep
from experiments.sweeps.charts.sensitivity import response_curves
from experiments.sweeps.page import whole_page
from tests.helpers.sweeps import LINK, PRICE, QUICK

pytestmark = pytest.mark.usefixtures("in_this_process")


def test_sobol_indices_equal_those_of_a_known_function(invented):
    """For x + 2y on equal ranges they are 1/5 and 4/5."""
    sample = {"method": "sobol", "points": 64, "ranges": {LINK: [0.5, 1.5], PRICE: [0.5, 1.5]}}
    result = invented(lambda at, *_: at[LINK] + 2 * at[PRICE], sample=sample, regimes=["lifo"])
    sobol = result.sobol.query("figure == 'welfare_gain'")
    assert sobol[["first", "total"]].to_numpy() == pytest.approx(np.array([[0.2, 0.2], [0.8, 0.8]]), abs=0.04)
    assert "new_mw" not in set(result.sobol["figure"])
    curve = result.responses.query(f"figure == 'consumer_price' and input == '{PRICE}'")
    assert curve["points"].sum() == 128
    assert ((curve["low"] < 1 + 2 * curve["value"]) & (1 + 2 * curve["value"] < curve["high"])).all()


def test_a_response_compares_like_with_like_where_a_point_is_missing(invented):
    result = invented(
        lambda at, *_: np.nan if (at[LINK], at[PRICE]) == (1, 9) else at[PRICE], grid={LINK: [1, 2], PRICE: [5, 9]}
    )
    assert set(result.responses.query(f"figure == 'consumer_price' and input == '{LINK}'")["mean"]) == {5}


def test_whole_numbers_are_binned_whole_and_a_grid_can_go_without_a_key(invented):
    sample = {"method": "latin_hypercube", "points": 9, "ranges": {"developers.count": [1, 3]}}
    result = invented(
        lambda at, *_: at["developers.count"], sample=sample, grid={"sites.north_wind.max_mw": [None, 500]}
    )
    assert result.results["sites.north_wind.max_mw"].unique().tolist() == ["null", "500"]
    curve = result.responses.query("figure == 'consumer_price' and input == 'developers.count' and case == 'lifo'")
    assert dict(zip(curve["level"], curve["mean"], strict=True)) == {"1 to 2": 1.5, "3": 3}


@pytest.mark.parametrize("method", ["latin_hypercube", "sobol"])
@pytest.mark.parametrize(("weight", "is_named"), [(1, False), (20, True)])
def test_a_sample_names_the_input_that_matters_most_only_if_it_clearly_leads(invented, method, weight, is_named):
    sample = {"method": method, "points": 16, "ranges": {LINK: [10.0, 20.0], PRICE: [10.0, 20.0]}}
    result = invented(lambda keys, *_: weight * keys[LINK] + keys[PRICE], sample=sample)
    assert (f"moves most with {LINK}" in response_curves(result._view, "welfare_gain").title) == is_named
    assert any("most moves welfare is" in one for one in result.findings) == (is_named and method == "sobol")


def test_where_the_inputs_change_the_baseline_the_report_goes_by_system_cost():
    """A larger link always raises the gain from entry, but from 3,000 MW it costs more than it brings."""
    size, upgrade = "links.border.upgrades.0.added_mw", {"year": 1, "added_mw": 1, "cost_per_mw_year": 30_000}
    keys = {"years": 5, "links.border.upgrades": [upgrade]}
    keys = {"regimes": ["lifo"], "set": QUICK["set"] | keys, "grid": {size: [400, 3000, 6000]}}
    result = sweep(QUICK | keys, report=False)
    means = result.responses.groupby("figure")["mean"].agg(list)
    assert means["welfare_gain"] == sorted(means["welfare_gain"])
    expected = 55 * 8760 * 10_000 + 30_000 * np.array([400, 3000, 6000]) - np.array(means["welfare_gain"])
    assert means["system_cost"] == pytest.approx(expected)
    assert f"By {size}, system cost is lowest at 400 under lifo. It is highest at 6,000 under lifo." in result.findings
    html = whole_page(result._view, result.findings, result.warnings)
    assert ("System cost moves with" in html, "Welfare moves" in html) == (True, False)


@pytest.mark.parametrize(("weight", "words"), [(0, f"most moves welfare is {LINK}"), (9, f"system cost is {PRICE}")])
def test_the_input_that_matters_most_is_judged_on_system_cost_only_if_the_baseline_changes(invented, weight, words):
    result = invented(
        lambda at, *_: at[LINK],
        lambda at, _: {"system_cost": 1e9 + 1e7 * (weight * at[PRICE] - at[LINK])},
        grid={LINK: [1, 2], PRICE: [1, 2]},
    )
    assert words in " ".join(result.findings)
    assert ("system_cost" in set(result.sobol["figure"])) == bool(weight)
