"""`import gridentry`: its names, its laziness, and its error where a user's file hides one of its packages."""

import os
import subprocess
import sys
from importlib import import_module

import pytest

import abm
import experiments
import gridentry
import regimes
from tests.helpers.files import ROOT


def python(*arguments, folder):
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, *arguments], cwd=folder, env=env, capture_output=True, text=True)


def test_it_gives_every_name_that_the_three_packages_export_and_no_other():
    exported = {name: getattr(package, name) for package in (abm, experiments, regimes) for name in package.__all__}
    assert sorted(gridentry.__all__) == sorted(exported) == dir(gridentry)
    for name, item in exported.items():
        assert getattr(gridentry, name) is item
    with pytest.raises(AttributeError, match="has no attribute 'compar'"):
        gridentry.compar  # noqa: B018


@pytest.mark.parametrize("arguments", [["--help"], ["compare", "--help"], ["schema"]], ids=" ".join)
def test_python_m_runs_the_command_and_these_load_no_model(arguments, tmp_path):
    done = python("-X", "importtime", "-m", "gridentry", *arguments, folder=tmp_path)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert done.stdout.startswith("{" if arguments == ["schema"] else "Usage: gridentry ")
    assert "typer" in imported
    assert not imported & {"abm", "numpy", "pandas"}


@pytest.mark.parametrize(
    ("file", "named"),
    [("experiments.py", "experiments.py"), ("regimes/__init__.py", "regimes"), ("abm.py", "abm.py")],
)
def test_a_users_file_that_hides_a_package_is_named_in_one_line_and_is_not_run(file, named, tmp_path):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_text("print('It ran.')")
    for arguments in (["-c", "from gridentry import compare"], ["-m", "gridentry", "compare", "textbook"]):
        done = python(*arguments, folder=tmp_path)
        last_line = done.stderr.splitlines()[-1]
        assert (bool(done.returncode), done.stdout) == (True, "")
        assert last_line.startswith(f"ImportError: {tmp_path.resolve() / named} hides")
        assert f"Rename it, say to my_{named}" in last_line


@pytest.mark.parametrize("arguments", [["experiments.py"], ["-c", "import experiments"]], ids=["run", "imported"])
def test_a_script_that_hides_a_package_and_uses_gridentry_is_named_too(arguments, tmp_path):
    (tmp_path / "experiments.py").write_text("import gridentry\ngridentry.load_scenario('textbook')")
    last_line = python(*arguments, folder=tmp_path).stderr.splitlines()[-1]
    assert last_line.startswith(f"ImportError: {tmp_path.resolve() / 'experiments.py'} hides")


def test_a_plain_folder_of_the_users_hides_nothing(tmp_path):
    for name in ("regimes", "experiments"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "mine.py").touch()
    assert python("-c", "import gridentry; print(gridentry.ProRata().name)", folder=tmp_path).stdout == "pro_rata\n"


@pytest.mark.parametrize("name", ["theory", "hourly"])
def test_the_two_modules_can_be_imported_by_their_dotted_names(name):
    assert import_module(f"gridentry.{name}") is import_module(f"experiments.{name}") is getattr(gridentry, name)
