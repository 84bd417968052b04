"""The curtailment of technologies behind one limit, against finite differences."""

import numpy as np
import pytest
from hypothesis import given

from experiments import theory
from tests.helpers.formulas import seeds


@given(seeds)
def test_the_ratio_is_one_plus_the_elasticities_and_spillovers_are_derivatives(seed):
    rng = np.random.default_rng(seed)
    availability, mw, room_mw = rng.random((3, 60)), rng.uniform(50, 100, 3), rng.uniform(40, 120, 60)

    def lost(mw):
        potential = mw[:, None] * availability
        return (potential * np.maximum(1 - room_mw / potential.sum(axis=0), 0)).mean(axis=1)

    found = theory.shared_curtailment(availability, mw, room_mw)
    assert found.average == pytest.approx(lost(mw) / mw)
    assert found.spillovers == pytest.approx(
        np.array([lost(mw + 1e-6 * one) - lost(mw) for one in np.eye(3)]) / 1e-6, abs=1e-6
    )
    assert found.spillovers.sum(axis=1) == pytest.approx(found.marginal)
    assert 1 + found.elasticities.sum(axis=1) == pytest.approx(found.marginal / found.average)
