"""An import that would lose demand or plant says so, or is refused."""

import numpy as np
import pytest

from abm import InputError
from experiments import import_pypsa
from experiments.pypsa_exchange.importing.converting import steps
from tests.helpers.pypsa_networks import IGNORE_PYPSA_WARNINGS, imported, run, small_network

pytestmark = IGNORE_PYPSA_WARNINGS


def test_a_slip_in_the_conversion_is_stated_with_its_size_or_refused(tmp_path, monkeypatch):
    network = small_network([70.0, 130])
    network.add("Generator", "coal", bus="town", carrier="coal", p_nom=180, p_max_pu=[1, 0.5])
    report = str(import_pypsa(network))
    assert [line.split() for line in report.splitlines() if line.startswith(("Demand  ", "coal"))] == [
        ["Demand", "130", "130", "876", "876"],
        ["coal", "180", "180", "1,183", "1,183"],
    ]
    assert "osses" not in report
    monkeypatch.setattr(steps, "add_generators", lambda draft: None)
    _, notes = imported(network, tmp_path)
    loss = 'The network has 1,183 GWh a year under "coal", and the scenario has 0.'
    assert all(
        loss in text for text in (notes, *((tmp_path / name).read_text() for name in ("study.yaml", "import.txt")))
    )
    assert "imported with losses" in run("check", tmp_path / "study.yaml").stdout
    monkeypatch.setattr(steps, "write_demand", lambda draft: None)
    with pytest.raises(InputError, match='876 GWh a year under "Demand", and the scenario has 0'):
        import_pypsa(network)


def test_a_network_whose_demand_or_plants_would_be_lost_is_refused():
    network = small_network([60.0, 140])
    network.add("Generator", "gas", bus="town", p_nom_extendable=True, p_nom_min=90, capital_cost=5)
    with pytest.raises(InputError, match=r"219 GWh a year of demand \(25%\) is unserved, and up to 50 MW.*\(gas\)"):
        import_pypsa(network)
    network.add("Bus", "suburb", carrier="mains")
    network.loads["bus"] = "suburb"
    with pytest.raises(InputError, match=r'no demand.*suburb has a load, and the carrier "mains"'):
        import_pypsa(network)
    network.add("Generator", "diesel", bus="suburb", p_nom=30)
    network.add("Link", "feeder", bus0="town", bus1="suburb", p_nom=200, p_min_pu=-1)
    with pytest.raises(InputError, match=r"876 GWh a year.*at the bus suburb can through the link feeder"):
        import_pypsa(network)
    network.generators["p_nom"] = np.nan
    with pytest.raises(InputError, match="Generator gas has a p_nom of nan"):
        import_pypsa(network)
    network.loads["bus"] = "suberb"
    with pytest.raises(InputError, match='Load town has the bus "suberb", which is not a bus'):
        import_pypsa(network)
