from functools import partial

import pytest

from tests.helpers.real_data import real_comparison


@pytest.fixture
def real(reference):
    """Gives the comparison of a scenario on real data, by its name."""
    return partial(real_comparison, reference)
