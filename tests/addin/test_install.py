"""What the installer does on any system. Installing itself is in tests/windows."""

import subprocess
import sys

import pytest

from harvest_xl.addin import windows
from tests.support.plans import ROOT


@pytest.mark.skipif(sys.platform == "win32", reason="this is for other systems")
@pytest.mark.parametrize("flags", [[], ["--uninstall"]])
def test_the_script_needs_only_the_standard_library_and_declines_off_windows(flags):
    done = subprocess.run(
        [sys.executable, "-S", ROOT / "install_addin.py", *flags], capture_output=True, text=True
    )
    assert done.returncode == 1
    assert done.stderr.startswith("Error: xlwings worksheet functions need Excel on Windows")
    assert "functions.xlsx" in done.stderr


def test_dlls_are_looked_for_where_xlwings_looks(tmp_path):
    python = windows.python_in(tmp_path / "env")
    python.parent.mkdir(parents=True)
    dlls = [python.parent / "a.dll", tmp_path / "env" / "b.dll", tmp_path / "c.dll"]
    for dll in dlls:
        dll.touch()
    assert [windows.find_dll(python, dll.name) for dll in dlls] == [*dlls[:2], None]
