"""A fitted profile generates series like those that it was fitted to."""

import numpy as np
import pytest
from scipy.signal import lfilter

from abm.series.clock import Clock
from abm.series.synthetic.fit import fit_profile
from abm.series.synthetic.generator import Profile, generate


def test_a_fit_recovers_a_known_process():
    clock = Clock.of_plain_years(3)
    shocks = np.random.default_rng(1).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], len(clock)).T
    first, second = lfilter([np.sqrt(1 - 0.9**2)], [1, -0.9], shocks)
    known = {"plain": first, "shaped": 50 + second + 3 * (clock.month == 5) + 2 * (clock.hour == 8) - 2 * clock.weekend}
    profile = Profile.from_json(fit_profile(known, clock).to_json().encode())
    plain, shaped = generate(profile, clock, seed=2).values()

    assert abs(np.corrcoef(plain, first)[0, 1]) < 0.1
    assert (plain.mean(), plain.std()) == pytest.approx((0, 1), abs=0.06)
    assert np.corrcoef(plain[5:], plain[:-5])[0, 1] == pytest.approx(0.9**5, abs=0.04)
    effects = np.column_stack([np.ones(len(clock)), clock.month == 5, clock.hour == 8, clock.weekend])
    fitted = np.linalg.lstsq(effects, shaped, rcond=None)[0]
    assert fitted == pytest.approx([50, 3, 2, -2], abs=0.25)
    assert np.corrcoef(plain, shaped - effects @ fitted)[0, 1] == pytest.approx(0.6, abs=0.05)
