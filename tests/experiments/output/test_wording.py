"""The formats of numbers."""

import numpy as np

from experiments.output.wording import number


def test_a_figure_is_rounded_alike_whatever_its_type():
    assert number(np.float64(47.465), 2) == number(47.465, 2) == "47.47"
