"""What the replay says about orders on links."""

import math
from dataclasses import replace

import pandas as pd
import pytest

from experiments import compare
from experiments.comparison.replay.decisions import DecisionWords
from experiments.comparison.replay.orders import OrderWords
from experiments.explorer.pair import Pair
from experiments.output.wording import number
from tests.helpers.comparisons import short_textbook

WORDS = OrderWords(DecisionWords("GBP", number), year=2, final_year=4, builds_ahead=False)


def order(link, mw, in_service_year=3, **changes):
    row = {"year": 2, "link": link, "reason": "cost_benefit", "ordered_mw": mw, "in_service_year": in_service_year}
    return row | {"congested_share": mw / 1000, "saving_per_year": 30 * mw, "cost_per_year": 20 * mw} | changes


def replay_of(scenario, regime):
    pair = Pair(scenario, [regime], 0, lambda: False)
    while pair.running:
        pair.step()
    return pair.shown.replay


def test_the_report_gives_the_planners_order_with_the_reasons_in_its_table():
    keys = {"network.reinforcement": "cost_benefit", "links.border.lead_years": 1}
    result = compare(short_textbook(**keys), "firm")
    first = result.link_orders.iloc[0]
    assert (
        f"<b>The planner ordered {first.ordered_mw:,.0f} MW on link border</b>, to enter service in year 2. "
        f"It expected to save {first.saving_per_year / 1e6:.2f} million GBP a year, "
        f"at a cost of {first.cost_per_year / 1e6:.2f} million GBP a year. "
        f"With all that is signed and no new order, border would be congested in {first.congested_share:.1%}"
    ) in result.to_html()


def test_what_is_requested_is_awaited_until_it_comes_into_service():
    keys = {"years": 3, "network.reinforcement": "on_request", "links.border.lead_years": 2, "developers.count": 2}
    replay = replay_of(short_textbook(600, **keys), "firm")
    first, second, third = (replay.decisions_in(year) for year in (1, 2, 3))
    assert "200 MW on link border was ordered on request</b>, to enter service in year 3." in first
    assert "It costs 4.51 million GBP a year." in first
    assert "1,400 MW on link border is ordered but not yet in service." in second
    assert "It is due between years 3 and 4, partly after the run ends." in second
    assert "200 MW on link border came into service." in third
    assert "planner" not in first + second + third


def test_the_replay_reaches_an_order_in_a_year_when_nothing_else_changes():
    replay = replay_of(short_textbook(years=8, **{"network.reinforcement": "cost_benefit"}), "lifo")
    assert replay.last_year < 6
    assert "The planner ordered no link." in replay.decisions_in(6)
    assert "planner" not in replay.decisions_in(0)
    late = pd.DataFrame([order("border", 50, 9, year=6, case="lifo")])
    replay = replace(replay, tables={**replay.tables, "link_orders": late})
    assert replay.last_year == 7
    assert "50 MW on link border</b>, to enter service in year 9, after the run ends." in replay.decisions_in(6)


def test_forty_orders_are_summed_and_only_the_largest_are_named():
    orders = [order(f"L{mw}", mw, 3 + mw % 2) for mw in range(1, 41)]
    assert "".join(WORDS.placed(orders)) == (
        "The planner ordered 820 MW on 40 links, to enter service between years 3 and 4. "
        "It expected to save 24,600 GBP a year, at a cost of 16,400 GBP a year. "
        "The largest orders are 40 MW on L40 (year 3), 39 MW on L39 (year 4) and 38 MW on L38 (year 3). "
        "With all that is signed and no new order, L40 would be congested in 4.0% of hours, "
        "L39 in 3.9% and L38 in 3.8%."
    )
    _, *rows = WORDS.table(orders)
    assert (len(rows), rows[0]) == (40, ["L40", "40", "3", "4.0%"])
    assert WORDS.table(orders[:3])[1:] == []
    requested = [row | {"reason": "on_request", "congested_share": math.nan} for row in orders]
    assert WORDS.table(requested)[:2] == [["Link", "MW", "From year"], ["L40", "40", "3"]]


@pytest.mark.parametrize(
    ("words", "row", "said"),
    [
        (WORDS, order("B6", 0.2, 2), "ordered <1 MW on link B6, to enter service this year."),
        (replace(WORDS, builds_ahead=True), order("B6", 100), "With the entry that it foresaw and no new order, B6"),
    ],
)
def test_a_sliver_and_an_order_ahead_of_need_are_worded_as_such(words, row, said):
    assert said in "".join(words.placed([row]))
