"""Imports a zonal PyPSA network as a scenario."""

import os
from pathlib import Path
from typing import Any

from experiments.pypsa_exchange.importing.checking.dispatch import check_dispatch
from experiments.pypsa_exchange.importing.checking.reconciliation import reconcile
from experiments.pypsa_exchange.importing.converting.reservoirs import add_reservoirs, with_placeholders
from experiments.pypsa_exchange.importing.converting.steps import convert
from experiments.pypsa_exchange.importing.notes import REPORT_FILE
from experiments.pypsa_exchange.importing.reading.components import Components
from experiments.pypsa_exchange.importing.reading.loading import load_network, refuse_unsupported
from experiments.pypsa_exchange.importing.result import PypsaImport
from experiments.pypsa_exchange.importing.study import Study
from experiments.pypsa_exchange.library import pypsa_library


def import_pypsa(network: object, *, optimised: bool = False, currency: str | None = None) -> PypsaImport:
    """Turns a zonal PyPSA network into a scenario, and reports what was kept and what was lost.

    Each electricity bus becomes a zone, and each wind or solar generator a site. This needs the extra `pypsa`.

    Parameters
    ----------
    network : pypsa.Network, str or path
        The network, its netCDF file, or its folder of CSV files.
    optimised : bool, default False
        Whether to use the network's solution. What PyPSA chose to build then counts as existing, and its dispatch
        stands in for other sectors, such as heat. Otherwise each component has its nominal or least size.
    currency : str, optional
        The label for the network's money, such as "GBP". Nothing is converted. The default is the label that
        `export_pypsa` recorded, or else "EUR".

    Returns
    -------
    PypsaImport
        Printing it sets the scenario's MW and GWh a year beside the network's. Its `notes` list all that was dropped
        or approximated, and `save(folder)` writes a study.yaml for `load_scenario`.

    Raises
    ------
    InputError
        If the network cannot be read, or if its demand would be changed, unknown or left unserved.

    Examples
    --------
    >>> import gridentry
    >>> imported = gridentry.import_pypsa("network.nc", currency="GBP")  # doctest: +SKIP
    >>> scenario = gridentry.load_scenario(imported.save("imported") / "study.yaml")  # doctest: +SKIP
    """
    loaded = load_network(network)
    path = Path(network) if isinstance(network, str | os.PathLike) else None
    with pypsa_library():
        refuse_unsupported(loaded, optimised)
        draft = convert(Components(loaded, optimised), _scenario_name(loaded, path), currency)
        if draft.reservoirs:
            # A reservoir is scheduled around the rest of the system, which must be loaded for that.
            provisional, placeholders = with_placeholders(draft)
            add_reservoirs(draft, Study.of(provisional).load(), placeholders)
        study = Study.of(draft)
        scenario = study.load()
        reconciliation = reconcile(draft, scenario)
        costs_agree = check_dispatch(draft, scenario)
    if "record" in study.keys:
        draft.notes.add("Snapshots have no zone, and are taken as UTC")
    if not draft.columns:
        draft.notes.add("Nothing varies by the hour, so the scenario has 8,760 equal hours")
    if draft.notes.losses:
        # The name heads every report on the scenario, so it reaches those who never saw this one.
        study.keys["name"] += f" (imported with losses: see {REPORT_FILE})"
    return PypsaImport(study, draft.notes, reconciliation, costs_agree, (path,) if path else ())


def _scenario_name(network: Any, path: Path | None) -> str:
    """The network's own name, unless that is PyPSA's default, and otherwise the name of its file."""
    if network.name and network.name != "Unnamed Network":
        return str(network.name)
    return path.stem if path and path.stem else "PyPSA network"
