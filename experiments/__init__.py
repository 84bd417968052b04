"""Asks questions of the model."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from experiments import hourly, theory
    from experiments.comparison import compare
    from experiments.explanation import Explanation, explain
    from experiments.fleet_study import Curtailment, curtailment
    from experiments.papers.reproduction import Reproduction, reproduce
    from experiments.results import Comparison

__all__ = [
    "Comparison",
    "Curtailment",
    "Explanation",
    "Reproduction",
    "compare",
    "curtailment",
    "explain",
    "hourly",
    "reproduce",
    "theory",
]

_MODULE_OF = {
    "Comparison": "experiments.results",
    "compare": "experiments.comparison",
    "Explanation": "experiments.explanation",
    "explain": "experiments.explanation",
    "Curtailment": "experiments.fleet_study",
    "curtailment": "experiments.fleet_study",
    "Reproduction": "experiments.papers.reproduction",
    "reproduce": "experiments.papers.reproduction",
}


def __getattr__(name: str) -> object:
    # The model is imported on first use, so that `gridentry --help` does not wait for it.
    if name in ("hourly", "theory"):
        return import_module(f"{__name__}.{name}")
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name]), name)
