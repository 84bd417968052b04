"""Explains the failure when a user's own file hides one of gridentry's packages.

Python looks beside a script before it looks among installed packages. So a user's `experiments.py` would be imported in
place of ours, and the error that followed would not say why.
"""

import sys
from importlib.util import find_spec
from pathlib import Path

PACKAGES = ("regimes", "experiments", "abm")
"""The packages that are installed beside `gridentry`, from the quickest to import to the slowest."""


def check() -> None:
    """Raises `ImportError` if something else would be imported as one of our packages. It runs none of that code."""
    installed_in = Path(__file__).resolve().parent.parent
    for package in PACKAGES:
        found = _location_of(package)
        if found is not None and found.resolve() != installed_in / package:
            example = f"my_{found.name}"
            raise ImportError(
                f"{found} hides gridentry's own package `{package}`. Rename it, say to {example}, and start again.",
                name=package,
                path=str(found),
            )


def _location_of(package: str) -> Path | None:
    """The file or the folder that `import package` would give, or None if there is neither."""
    spec = sys.modules[package].__spec__ if package in sys.modules else find_spec(package)
    if spec is None:
        return None
    if spec.submodule_search_locations:
        # A package's own file, if it has one, may be a link to where its folder really is.
        return Path(spec.origin).resolve().parent if spec.origin else Path(next(iter(spec.submodule_search_locations)))
    return Path(spec.origin) if spec.origin else None
