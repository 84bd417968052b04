"""A network that cannot be read is refused, and so is a case that cannot be exported."""

import sys

import pypsa
import pytest

from abm import InputError
from experiments import import_pypsa
from tests.helpers.pypsa_networks import (
    IGNORE_PYPSA_WARNINGS,
    own_network,
    run,
)

pytestmark = IGNORE_PYPSA_WARNINGS


def test_bad_input_is_refused(tmp_path, monkeypatch):
    (tmp_path / "bad.nc").write_text("not netCDF")
    several = own_network()
    several.investment_periods = [2030, 2040]
    for source, message in (
        (tmp_path / "bad.nc", "cannot read"),
        (tmp_path, "buses.csv"),
        (several, "investment periods"),
        (pypsa.Network(), "no bus"),
    ):
        with pytest.raises(InputError, match=message):
            import_pypsa(source)
    assert (
        'Did you mean "lifo"' in run("export-pypsa", "textbook", "--case", "lifoo", "--out", tmp_path / "a.nc").stderr
    )
    monkeypatch.setitem(sys.modules, "pypsa", None)
    assert 'pip install ".[pypsa]"' in run("export-pypsa", "textbook").stderr
