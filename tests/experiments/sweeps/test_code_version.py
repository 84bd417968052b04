"""A cached run is used again only while the code that made it is unchanged."""

import re
import shutil
from pathlib import Path

from experiments.sweeps.workers import work
from experiments.sweeps.workers.work import code_version


def test_a_run_is_cached_under_all_the_code_that_the_model_imports():
    root = Path(work.__file__).parents[3]
    hashed = {file for part in work._MODEL_CODE for file in [root / part, *(root / part).rglob("*.py")]}
    imported = {
        root.joinpath(*name.split(".")).with_suffix(".py")
        for file in hashed - {Path(work.__file__)}
        if file.is_file()
        for name in re.findall(r"^\s*from ((?:abm|regimes|experiments)\.[\w.]+) import", file.read_text("utf-8"), re.M)
    }
    assert len(imported) > 50
    # Intervals are over replications, and so have no part in one run.
    assert {file for file in imported if file.exists()} - hashed <= {root / "experiments/common/replications.py"}


def test_an_edit_to_the_model_changes_the_key_of_its_runs(tmp_path, monkeypatch):
    root = Path(work.__file__).parents[3]
    for package in ("abm", "regimes", "experiments"):
        shutil.copytree(root / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(work, "__file__", str(tmp_path / "experiments/sweeps/workers/work.py"))
    versions = [code_version.__wrapped__()]
    for name in (
        "abm/grid/kernels/acceptance.py",
        "regimes/lifo.py",
        "experiments/equilibria/planner.py",
        "experiments/output/folder.py",
    ):
        (tmp_path / name).write_text("edited")
        versions.append(code_version.__wrapped__())
    assert len(set(versions[:4])) == 4
    assert versions[4] == versions[3]
