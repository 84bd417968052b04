"""The commands that exchange networks with PyPSA."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from gridentry.cli.shared import Force, Out, Settings, exit_on_bad_input, load, refuse_empty, run_and_save


def import_command(
    network: Annotated[str, typer.Argument(help="A netCDF file, or a folder of CSV files.")],
    optimised: Annotated[
        bool, typer.Option("--optimised", help="Take what PyPSA built as standing, and its solution for other sectors.")
    ] = False,
    currency: Annotated[str | None, typer.Option(metavar="CODE", help="The label for its money.")] = None,
    out: Out = None,
    force: Force = False,
) -> None:
    """Turn a zonal PyPSA network into a scenario, and show what was kept and what was lost."""
    from experiments.pypsa_exchange.importing.result import FILES
    from experiments.pypsa_exchange.importing.run import import_pypsa

    with exit_on_bad_input():
        job = partial(import_pypsa, network, optimised=optimised, currency=currency)
        run_and_save(job, FILES, [Path(network)], network, out, force, "The scenario is study.yaml, in")


def export_command(
    scenario: Annotated[str, typer.Argument(help="A scenario, or the folder of a comparison's results.")],
    case: Annotated[str, typer.Option(metavar="NAME", help="A regime or a benchmark.")] = "no_entry",
    settings: Settings = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Default: that of the results, or 0.")] = None,
    out: Annotated[str | None, typer.Option(metavar="PATH", help="FILE.nc, or a folder for CSV files.")] = None,
    force: Force = False,
) -> None:
    """Write one case's last year as a PyPSA network."""
    from abm import InputError
    from abm.scenario.load import BUILT_IN
    from experiments.comparison.saved import load_run
    from experiments.output.folder import check_writable, new_folder
    from experiments.pypsa_exchange.exporting.result import target
    from experiments.pypsa_exchange.exporting.run import export_pypsa
    from experiments.pypsa_exchange.library import pypsa_library

    with exit_on_bad_input(), pypsa_library():
        refuse_empty(out)
        is_run = scenario not in BUILT_IN and Path(scenario).is_dir()
        if is_run and settings:
            raise InputError("--set cannot change saved results. Export from the scenario itself.")
        loaded, its_seed = load_run(Path(scenario)) if is_run else (load(scenario, settings), 0)
        path = Path(out) if out else new_folder(scenario) / "network.nc"
        folder, names = target(path)
        check_writable(folder, force, loaded.files, names)
        result = export_pypsa(loaded, case, seed=its_seed if seed is None else seed)
        result.save(path, force=force)
    print(f"{result}\n\nThe network is in {path}")
