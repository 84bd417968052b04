"""The verdict on a row: whether a difference is rounding, a misprint or a failure."""

import pytest

from experiments.papers.rounding import span
from experiments.papers.rows import Mistake, matches, misprint
from experiments.papers.slips import Slip


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        ("47.6", ("reproduces", False)),
        ("47.5", ("reproduces", True)),
        ("48.8", ("reproduces", True)),
        ("48.9", ("fails", False)),
        ("46.5", ("reproduces", True)),
        ("46.4", ("fails", False)),
        ("46", ("reproduces", True)),
        ("45", ("fails", False)),
        ("50", ("fails", False)),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_difference_is_rounding_only_if_the_inputs_or_a_cut_off_digit_can_account_for_it(printed, verdict, sign):
    found = span(lambda share: sign * 10 / share, "0.21")  # 47.62, and anything from 46.51 to 48.78
    row = matches(1, "cost", "GBP/MWh", printed if sign > 0 else f"-{printed}", found)
    assert (row.status, row.is_rounding, "rounding" in row.note) == (*verdict, verdict[1])


def test_an_input_is_as_exact_as_its_printed_digits():
    assert span(lambda a, b: a - b, "0.60", "0.2") == pytest.approx((0.4, 0.345, 0.455))
    assert span(lambda a, b: a + b, "17e3", "0") == pytest.approx((17_000, 16_500, 17_500))


@pytest.mark.parametrize(
    ("printed", "right", "keys", "status"),
    [
        ("52.6", 47.62, {}, "misprint"),
        ("52.6", 47.62, {"cause": Mistake("A share of 19%", 10 / 0.19)}, "misprint"),
        ("52.7", 47.62, {"cause": Mistake("A share of 19%", 10 / 0.19)}, "fails"),
        ("48.5", 47.62, {}, "fails"),
        ("52.6", 47.0, {}, "fails"),
        ("46", 47.62, {"is_upper_bound": True}, "misprint"),
        ("47", 47.62, {"is_upper_bound": True}, "fails"),
        ("46", 47.62, {"is_upper_bound": True, "cause": Mistake("A share of 21.6%", 10 / 0.216)}, "fails"),
    ],
)
def test_no_misprint_stands_if_rounding_explains_it_or_its_cause_gives_another_number(printed, right, keys, status):
    row = misprint(1, "cost", "GBP/MWh", printed, span(lambda share: 10 / share, "0.21"), right, Slip.NO_TRADE, **keys)
    assert row.status == status
    assert ("We do not know the cause" in row.note) == ("cause" not in keys)
