"""The `gridentry` command. The model is imported late, so that `--help` is instant."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

BAD_INPUT = 2

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"gridentry {version('gridentry')}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Simulate wind and solar entry under different grid access regimes. Try: gridentry compare gb"""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A Windows code page may lack a letter of a user's name.
        sys.stdout.reconfigure(errors="replace")


@app.command("compare")
def compare_command(
    scenario: Annotated[str, typer.Argument(help="A YAML file, or one of: textbook, gb, ireland, queensland.")],
    regimes: Annotated[
        list[str] | None,
        typer.Option(metavar="A,B", help="Some of pro_rata, lifo, firm, tnuos and the scenario's own. Default: all."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change or add a key, as in links.B6.capacity_mw=9000."),
    ] = None,
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds the order in which developers act.")] = 0,
    replications: Annotated[int, typer.Option(metavar="N", help="Runs of each regime, each with its own seed.")] = 1,
    out: Annotated[
        str | None, typer.Option(metavar="DIR", help="Where results go. Default: a new folder under outputs/.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace earlier results in DIR.")] = False,
) -> None:
    """Compare access regimes with each other and with the benchmarks."""
    from abm import InputError, load_scenario
    from abm.scenario.document import parse_settings
    from experiments import compare
    from experiments.folder import check_writable, new_folder

    try:
        loaded = load_scenario(scenario, parse_settings(settings or []))
        if out is not None and not out.strip():
            raise InputError("--out is empty. Name a folder, or leave --out out.")
        check_writable(Path(out or new_folder(scenario)), force, loaded.files)
        names = None if regimes is None else ",".join(regimes).replace(",", " ").split()
        result = compare(loaded, names, seed=seed, replications=replications)
        try:
            folder = result.save(out or new_folder(scenario), force=force)
        finally:
            print(result)
    except InputError as error:
        print(error, file=sys.stderr)
        raise typer.Exit(BAD_INPUT) from None
    print(f"\nTables and figures are in {folder}")
