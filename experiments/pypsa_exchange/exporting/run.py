"""Exports one case's last year to PyPSA."""

from abm import InputError, Scenario
from experiments.pypsa_exchange.exporting.result import PypsaExport
from experiments.pypsa_exchange.outcome import outcome_of
from regimes import Regime


def export_pypsa(scenario: Scenario, case: str | Regime = "no_entry", *, seed: int = 0) -> PypsaExport:
    """Runs one regime or solves one benchmark, and gives its last year's fleet, links and dispatch to PyPSA.

    PyPSA has no access rules and no synchronous floor. Where those move output, the network holds it in place, so
    that `network.optimize()` finds the dispatch cost that gridentry does.

    Parameters
    ----------
    scenario : Scenario
        The scenario, from `load_scenario`.
    case : str or Regime, default "no_entry"
        The name of a regime or a benchmark, or a regime of your own.
    seed : int, default 0
        The seed of a regime's run. A benchmark does not depend on it.

    Returns
    -------
    PypsaExport
        Its `network` is a `pypsa.Network`, which `save(path)` writes as netCDF or as a folder of CSV files. Its
        `dispatch_cost` is in the scenario's currency, over all the hours of the record, and its `notes` say what is
        held in place. Only `network` and `save` need PyPSA to be installed.

    Raises
    ------
    InputError
        If there is no such case, or if it is a benchmark that has no solution.

    Examples
    --------
    >>> import gridentry
    >>> exported = gridentry.export_pypsa(gridentry.load_scenario("textbook"), "marginal_cost")
    >>> exported.notes[-1]
    'Nothing is extendable. Access rules, payments and developers have no place in a network.'
    >>> exported.save("textbook.nc")  # doctest: +SKIP
    """
    if not isinstance(scenario, Scenario):
        raise InputError(f"export_pypsa needs a scenario, not {scenario!r}. Load one with load_scenario.")
    case_name = case if isinstance(case, str) else type(case).__name__
    return PypsaExport(outcome_of(scenario, case, seed), case_name)
