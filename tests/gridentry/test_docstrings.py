"""The public docstrings describe every parameter and result, and their examples run."""

import doctest
import inspect
import re
from importlib import import_module

import pytest

import gridentry
from tests.helpers.files import ROOT

WITH_EXAMPLES = sorted(
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("gridentry", "experiments", "abm", "regimes")
    for file in (ROOT / package).rglob("*.py")
    if ">>> " in file.read_text(encoding="utf-8")
)
PUBLIC = {
    name: getattr(module, name) for module in (gridentry, gridentry.theory, gridentry.hourly) for name in module.__all__
}


def public_functions():
    for name, item in PUBLIC.items():
        if inspect.isfunction(item):
            yield name, item
        elif inspect.isclass(item):
            for member, method in inspect.getmembers(item, inspect.isroutine):
                is_ours = getattr(method, "__module__", "") or ""
                if not member.startswith("_") and is_ours.startswith(("abm.", "experiments.", "regimes.")):
                    yield f"{name}.{member}", method


def section(docstring, title):
    """The text of one section of a docstring in NumPy's style, or nothing."""
    found = re.search(rf"^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-+\n|\Z)", docstring, re.MULTILINE | re.DOTALL)
    return found[1] if found else ""


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_give_what_they_show(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testmod(import_module(module), optionflags=doctest.ELLIPSIS)
    assert outcome.attempted
    assert not outcome.failed


def test_the_main_functions_have_an_example():
    main = "load_scenario", "compare", "sweep", "explain", "curtailment", "read_series", "EntryModel", "Regime"
    assert [name for name in main if ">>> " not in section(inspect.getdoc(PUBLIC[name]), "Examples")] == []


def test_every_public_function_describes_each_parameter_and_its_result():
    faults, functions = [], dict(public_functions())
    for name, function in functions.items():
        if not callable(function):
            continue  # A cached property counts as a routine.
        docstring, signature = inspect.getdoc(function) or "", inspect.signature(function)
        heads = re.findall(r"^([*\w][*\w, ]*?)(?: :.*)?$", section(docstring, "Parameters"), re.MULTILINE)
        described = {word for head in heads for word in re.findall(r"\w+", head)}
        if described != set(signature.parameters) - {"self"}:
            faults.append(f"{name} describes {sorted(described)}")
        if signature.return_annotation is not None and not section(docstring, "Returns"):
            faults.append(f"{name} does not say what it returns")
    assert len(functions) > 80
    assert faults == []
