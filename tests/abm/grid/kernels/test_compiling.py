"""Cached machine code is never used after a constant that it holds has changed."""

import runpy
import sys
from types import SimpleNamespace

LOOP = """
from abm.grid.kernels.compiling import compiled
from sizes import SIZE

@compiled()
def size():
    return SIZE
"""


def test_a_loop_sees_a_change_to_a_constant_in_another_file(tmp_path, monkeypatch):
    (tmp_path / "loop.py").write_text(LOOP)
    found = []
    for size in (512, 504):
        monkeypatch.setitem(sys.modules, "sizes", SimpleNamespace(SIZE=size))
        found.append(runpy.run_path(str(tmp_path / "loop.py"), run_name="tests")["size"]())
    assert found == [512, 504]
