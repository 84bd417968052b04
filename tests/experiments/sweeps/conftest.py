import pytest

from experiments import sweep
from experiments.sweeps.workers import work
from tests.helpers.sweeps import QUICK, run_in_this_process


@pytest.fixture
def in_this_process(tmp_path, monkeypatch):
    """Makes a sweep's runs in the test's own process, and its files in an empty working folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("experiments.sweeps.run.run_locally", run_in_this_process)


@pytest.fixture
def invented(in_this_process, monkeypatch):
    """Gives a function that sweeps a formula in place of the model, so that the analysis has a known answer.

    `welfare` takes a run's overrides, regime and seed. It gives the consumer price, and the welfare gain in units of
    ten million. `more_columns` takes the overrides and the regime.
    """

    def sweep_formula(welfare, more_columns=lambda *_: {}, *, report=False, **keys):
        def execute(_, task):
            gain = welfare(dict(task.overrides), task.case, task.seed)
            row = {"new_mw": 1.0, "welfare_gain": 1e7 * gain, "consumer_price": gain, "stopped_by": "profit"}
            row |= more_columns(dict(task.overrides), task.case)
            return {"row": row, "seconds": 1}

        monkeypatch.setattr(work, "execute", execute)
        return sweep(QUICK | {"regimes": ["lifo", "firm"]} | keys, report=report)

    return sweep_formula
