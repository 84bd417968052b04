"""Asks questions of the model."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from experiments.comparison import compare
    from experiments.explanation import Explanation, explain
    from experiments.results import Comparison

__all__ = ["Comparison", "Explanation", "compare", "explain"]

_MODULE_OF = {
    "Comparison": "experiments.results",
    "compare": "experiments.comparison",
    "Explanation": "experiments.explanation",
    "explain": "experiments.explanation",
}


def __getattr__(name: str) -> object:
    # The model is imported on first use, so that `gridentry --help` does not wait for it.
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULE_OF[name]), name)
