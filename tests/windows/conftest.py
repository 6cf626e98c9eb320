"""These tests need Windows. Elsewhere `.ci/windows-python -m pytest tests/windows` runs them."""

import shutil
import site
import sys
import tempfile
import venv
from pathlib import Path

import pytest

from harvest_xl.addin import windows, xlam

collect_ignore_glob = [] if sys.platform == "win32" else ["test_*.py"]


@pytest.fixture(scope="module")
def profile():
    """A user's folders. Not in pytest's, under which pip's files would pass MAX_PATH."""
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        pytest.MonkeyPatch.context() as patch,
    ):
        root = Path(folder, "Zoë O'Neil & Co")
        root.mkdir()
        patch.setenv("LOCALAPPDATA", str(root / "Local"))
        patch.setenv("APPDATA", str(root / "Roaming"))
        patch.delenv("HARVEST_XL_HOME", raising=False)
        yield root


class Borrowed:
    """An add-in with an environment that borrows the tests' packages, so is quick to break."""

    def __init__(self, folder):
        venv.create(folder)
        self.folder, self.python = folder, windows.python_in(folder)
        self.packages = folder / "Lib" / "site-packages"
        lines = (f"import site; site.addsitedir({path!a})\n" for path in site.getsitepackages())
        (self.packages / "borrowed.pth").write_text("".join(lines))
        for dll in Path(sys.prefix).glob("xlwings*.dll"):
            shutil.copy(dll, folder)
        self.addin = windows.xlstart() / "harvest_xl.xlam"
        self.addin.parent.mkdir(parents=True, exist_ok=True)
        self.addin.write_bytes(xlam.build(windows.launchable(self.python)))

    def break_pywin32(self):
        (self.packages / "win32api.pyd").write_bytes(b"cut short")

    def break_scipy(self):
        (self.packages / "scipy.pyd").write_bytes(b"cut short")

    def remove_python(self):
        (self.folder / "pyvenv.cfg").write_text("home = C:\\Gone\n")

    def remove_dll(self):
        next(self.folder.glob("xlwings64-*.dll")).unlink()


@pytest.fixture
def borrowed(profile):
    return Borrowed(Path(tempfile.mkdtemp(dir=profile)))
