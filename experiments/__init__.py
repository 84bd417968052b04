"""Asks questions of the model."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from experiments import hourly, theory
    from experiments.comparison import compare
    from experiments.explanation import Explanation, explain
    from experiments.fleet_study import Curtailment, curtailment
    from experiments.networks.export import export_pypsa
    from experiments.networks.importing import import_pypsa
    from experiments.papers.reproduction import Reproduction, reproduce
    from experiments.results import Comparison
    from experiments.saved import rebuild_report
    from experiments.studies.fitting import fit
    from experiments.studies.series import read_series
    from experiments.sweeps.estimate import estimate_sweep
    from experiments.sweeps.results import Sweep
    from experiments.sweeps.sweeping import sweep

__all__ = [
    "Comparison",
    "Curtailment",
    "Explanation",
    "Reproduction",
    "Sweep",
    "compare",
    "curtailment",
    "estimate_sweep",
    "explain",
    "export_pypsa",
    "fit",
    "hourly",
    "import_pypsa",
    "read_series",
    "rebuild_report",
    "reproduce",
    "sweep",
    "theory",
]

_MODULE_OF = {
    "Comparison": "results",
    "compare": "comparison",
    "Explanation": "explanation",
    "explain": "explanation",
    "Curtailment": "fleet_study",
    "curtailment": "fleet_study",
    "Reproduction": "papers.reproduction",
    "reproduce": "papers.reproduction",
    "read_series": "studies.series",
    "rebuild_report": "saved",
    "Sweep": "sweeps.results",
    "sweep": "sweeps.sweeping",
    "estimate_sweep": "sweeps.estimate",
    "fit": "studies.fitting",
    "import_pypsa": "networks.importing",
    "export_pypsa": "networks.export",
}


def __getattr__(name: str) -> object:
    # The model is imported on first use, so that `gridentry --help` does not wait for it.
    if name in ("hourly", "theory"):
        return import_module(f"{__name__}.{name}")
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
