"""Opens a PyPSA network, and refuses one that cannot be imported at all."""

import os
from pathlib import Path
from typing import Any

from abm import InputError
from abm.common import limits
from experiments.pypsa_exchange.importing.reading.components import Components
from experiments.pypsa_exchange.library import pypsa_library

_KINDS_WITH_BUSES = ("Load", "Generator", "StorageUnit", "Store", "Line", "Transformer", "Link")
_LONGEST_REASON = 200
"""No more than this many characters of an error of PyPSA's are passed on."""


def load_network(source: object) -> Any:
    """The `pypsa.Network` in a netCDF file or a folder of CSV files, or `source` itself if it is one."""
    with pypsa_library() as pypsa:
        if isinstance(source, pypsa.Network):
            return source
        if not isinstance(source, str | os.PathLike):
            raise InputError(f"import_pypsa needs a network, its file or its folder, not a {type(source).__name__}.")
        path = Path(source).absolute()
        # Path.is_file would raise an error for a name that is too long.
        is_folder = os.path.isfile(path / "buses.csv")  # noqa: PTH113
        is_netcdf = path.suffix == ".nc" and os.path.isfile(path)  # noqa: PTH113
        if not (is_folder or is_netcdf):
            raise InputError(f"{source} is neither a netCDF file that ends in .nc, nor a folder with a buses.csv.")
        size_bytes = sum(file.stat().st_size for file in (path.glob("*.csv") if is_folder else [path]))
        limits.within(size_bytes, limits.DATA_FILE_BYTES, path.name, "bytes", "Cluster it first.")
        try:
            return pypsa.Network(path)
        except Exception as error:  # A damaged file can make PyPSA raise almost anything.
            reason = " ".join(str(error).split())[:_LONGEST_REASON]
            raise InputError(f"PyPSA cannot read {source}: {reason}") from None


def refuse_unsupported(network: Any, optimised: bool) -> None:
    """Refuses a network that uses features of PyPSA which a scenario cannot hold, or lacks a solution that it needs."""
    if network.has_scenarios:
        raise InputError("The network has stochastic scenarios. Save one as a network by itself.")
    if len(periods := network.investment_periods) > 1:
        raise InputError(f"The network has {len(periods)} investment periods. Save one as a network by itself.")
    for component in network.components.values():
        for attribute, points in getattr(component, "piecewise", {}).items():
            if not points.empty:
                name = points.columns.get_level_values(0)[0]
                raise InputError(
                    f"{component.name} {name} has a piecewise {attribute}. Split it into one for each segment."
                )
    if optimised and not network.is_solved:
        raise InputError("The network has not been solved, so it has no optimised capacities. Solve it first.")


def refuse_missing_buses(components: Components) -> None:
    """Refuses a network in which an active component names a bus that does not exist."""
    for kind in _KINDS_WITH_BUSES:
        for name, row in components.rows(kind).items():
            for attribute, bus in row.items():
                is_required = attribute in ("bus", "bus0", "bus1")
                is_further_port = attribute.removeprefix("bus").isdecimal() and isinstance(bus, str) and bus != ""
                if (is_required or is_further_port) and bus not in components.rows("Bus"):
                    raise InputError(f'{kind} {name} has the {attribute} "{bus}", which is not a bus of the network.')
