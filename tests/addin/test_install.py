"""Real environments and real pip, in a temporary profile."""

import os
import socket
import subprocess
import sys

import pytest

from harvest_xl.addin import windows
from tests.support.plans import ROOT


def environments():
    return sorted(windows.home().glob("env-*"))


def files_in(folder):
    return {path.name for path in folder.rglob("*") if path.is_file()}


@pytest.mark.network
def test_install_upgrade_failed_upgrade_and_uninstall(profile, cli, monkeypatch):
    addin = windows.xlstart() / "harvest_xl.xlam"
    for own in (windows.xlstart() / "PERSONAL.XLSB", windows.home() / "env-mine" / "notes.txt"):
        own.parent.mkdir(parents=True)
        own.touch()

    status, out, err = cli("addin", "install")
    assert (status, err) == (0, "")
    assert all(f"[{step}/5]" in out for step in range(1, 6))
    first, _ = environments()
    assert f"ok      Interpreter: {windows.python_in(first)}" in cli("addin", "doctor")[1]

    assert cli("addin", "install")[0] == 0
    second, _ = environments()
    assert second != first
    working = addin.read_bytes()

    with monkeypatch.context() as failing:
        failing.setattr(windows, "has_dll", lambda python, name: False)
        status, _, err = cli("addin", "install")
    assert (status, "Antivirus" in err) == (1, True)
    assert (addin.read_bytes(), environments()[:-1]) == (working, [second])
    assert "ok      DLLs" in cli("addin", "doctor")[1]

    assert cli("addin", "uninstall")[:2] == (0, "The add-in is removed.\n")
    assert files_in(profile) == {"PERSONAL.XLSB", "notes.txt"}


def test_no_network(profile, cli, monkeypatch):
    with socket.socket() as closed:  # a port of our own on which nothing listens
        closed.bind(("127.0.0.1", 0))
        for name in [
            name
            for name in os.environ
            if name.upper().startswith("PIP_") or "PROXY" in name.upper()
        ]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{closed.getsockname()[1]}/simple")
        status, _, err = cli("addin", "install")
    assert (status, "Connect to the internet" in err) == (1, True), err
    assert files_in(profile) == set()


@pytest.mark.parametrize(
    ("call", "answer", "action", "message"),
    [
        ("is_store_python", True, "install", "Install Python from python.org"),
        ("is_locked", True, "install", "Close every Excel window"),
        ("is_locked", True, "uninstall", "Close every Excel window"),
        ("launchable", None, "install", "Set HARVEST_XL_HOME"),
    ],
)
def test_each_obstacle_gets_its_remedy(profile, cli, monkeypatch, call, answer, action, message):
    monkeypatch.setattr(windows, call, lambda *_: answer)
    status, _, err = cli("addin", action)
    assert (status, message in err) == (1, True)
    assert files_in(profile) == set()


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
    for folder, name in (
        (python.parent, "a.dll"),
        (tmp_path / "env", "b.dll"),
        (tmp_path, "c.dll"),
    ):
        (folder / name).touch()
    assert [windows.has_dll(python, f"{name}.dll") for name in "abc"] == [True, True, False]
