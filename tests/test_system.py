"""What can be tried here of the code for Windows."""

import runpy
import sys
from types import SimpleNamespace

from bnb import atomic, system


def test_files_are_replaced_with_neither_locks_nor_posix_modules(tmp_path, monkeypatch):
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        for name in "fcntl", "resource":
            windows.setitem(sys.modules, name, None)
        names = runpy.run_path(system.__file__)
    monkeypatch.setattr(atomic, "system", SimpleNamespace(**names))
    (other := tmp_path / f".bnb-{'0' * 16}-locked.tmp").touch()  # its writer may be alive
    for content in b"old", b"new":
        atomic.write(tmp_path / "plan", content)
    assert (tmp_path / "plan").read_bytes() == b"new"
    assert set(tmp_path.iterdir()) == {other, tmp_path / "plan"}
