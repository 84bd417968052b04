"""The command that runs a sweep."""

import sys
from typing import Annotated

import typer

from gridentry.cli.shared import exit_on_bad_input, importing, refuse_empty

SOME_FAILED, INTERRUPTED = 1, 130
"""Exit codes. The second is the one that shells use for Ctrl-C."""


def sweep_command(
    experiment: Annotated[str, typer.Argument(help="A YAML file that names a scenario, and what to vary.")],
    out: Annotated[
        str | None,
        typer.Option(metavar="DIR", help="Where runs and results go. Default: outputs/ and the file's name."),
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes. Default: one for each core.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check every point, and estimate the time.")] = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no report.html and no figures.")] = False,
) -> None:
    """Run a scenario over many values of its keys. The same command resumes."""
    with importing():
        from experiments import estimate_sweep, sweep

    with exit_on_bad_input():
        refuse_empty(out)
        try:
            if dry_run:
                print(estimate_sweep(experiment, out, workers=workers, scheduler=scheduler))
                return
            result = sweep(experiment, out, workers=workers, scheduler=scheduler, report=not no_report)
        except KeyboardInterrupt:
            print("\nStopped. Finished runs are kept, and the same command resumes.", file=sys.stderr)
            raise typer.Exit(INTERRUPTED) from None
    print(f"{result}\n\nRuns made now: {result.runs_made:,}. The results are in {result.folder}")
    if not no_report:
        print(f"To see them, open {result.folder / 'report.html'}")
    if len(result.failures):
        raise typer.Exit(SOME_FAILED)
