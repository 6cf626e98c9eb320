import os

import pytest

from harvest_xl.addin import windows


@pytest.fixture
def profile(tmp_path, monkeypatch):
    """A user's profile in a temporary folder, with the calls that need Windows stood in for."""
    root = tmp_path / "Zoë O'Neil & Sons"
    monkeypatch.setenv("LOCALAPPDATA", str(root / "Local"))
    monkeypatch.setenv("APPDATA", str(root / "Roaming"))
    monkeypatch.delenv("HARVEST_XL_HOME", raising=False)
    monkeypatch.setattr(windows, "evaluate", lambda addin, formulas: None)
    if os.name != "nt":
        monkeypatch.setattr(windows, "is_windows", lambda: True)
        monkeypatch.setattr(windows, "launchable", str)
        monkeypatch.setattr(
            windows, "python_in", lambda environment: environment / "bin" / "python"
        )
        monkeypatch.setattr(
            windows, "has_dll", lambda python, name: True
        )  # only its wheel has them
    return root
