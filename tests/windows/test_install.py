"""`install_addin.py` on a bare Python, with real environments and real pip."""

import os
import socket
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
import win32con
import win32gui

from harvest_xl.addin import install, windows
from tests.support import macros
from tests.support.plans import ROOT
from tests.support.programs import BARE_PYTHON, eventually, held_open, run, unzipped


def environments():
    return sorted(set(windows.home().glob("env-*")) - {windows.home() / "env-mine"})


def files_in(folder):
    return {path.name for path in folder.rglob("*") if path.is_file()}


def our_window():
    found = []
    win32gui.EnumWindows(lambda window, _: found.append(window) or True, None)
    shown = (w for w in found if win32gui.IsWindowVisible(w))
    tk = (w for w in shown if win32gui.GetClassName(w) == "TkTopLevel")
    return next((w for w in tk if "harvest-xl" in win32gui.GetWindowText(w)), None)


def close_window():
    win32gui.PostMessage(eventually(our_window), win32con.WM_CLOSE, 0, 0)
    pythonw = environments()[0] / "Scripts" / "pythonw.exe"
    eventually(lambda: not windows.is_locked(pythonw))


@pytest.fixture
def empty_profile(profile, tmp_path, monkeypatch):
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path))
    monkeypatch.setenv("APPDATA", str(tmp_path))
    return tmp_path


@pytest.mark.network
def test_install_use_upgrade_and_uninstall(profile, cli, monkeypatch):
    script = (BARE_PYTHON, unzipped(Path("unzipped")) / "install_addin.py")
    addin = windows.xlstart() / "harvest_xl.xlam"
    for own in (windows.xlstart() / "PERSONAL.XLSB", windows.home() / "env-mine" / "notes.txt"):
        own.parent.mkdir(parents=True)
        own.touch()

    status, out = run(*script)
    assert status == 0, out
    (first,) = environments()
    assert "ok      Call: the DLL starts Python" in cli("addin", "doctor")[1]
    with held_open(addin):
        for flags in ([], ["--uninstall"]):
            assert "Close every Excel window" in run(*script, *flags)[1]

    status, out = run(*script)
    assert status == 0, out
    (second,) = environments()
    assert second != first
    working = addin.read_bytes(), windows.start_menu_entry().read_bytes()

    def with_broken_pywin32(python, *arguments, real=install.probe.run, **limit):
        result = real(python, *arguments, **limit)
        if "pip" in arguments:
            (python.parents[1] / "Lib/site-packages/win32/win32event.pyd").write_bytes(b"cut short")
        return result

    with monkeypatch.context() as failing:
        failing.setattr(install.probe, "run", with_broken_pywin32)
        status, _, err = cli("addin", "install")
    assert (status, "DLL load failed while importing win32event" in err) == (1, True), err
    assert (addin.read_bytes(), windows.start_menu_entry().read_bytes()) == working
    assert f"ok      Interpreter: {windows.python_in(second)}" in cli("addin", "doctor")[1]

    os.startfile(windows.start_menu_entry())
    eventually(our_window)
    assert "The harvest-xl window is open" in run(*script, "--uninstall")[1]
    close_window()

    excel = macros.Excel(macros.modules_of(addin))
    excel.system.start = subprocess.Popen  # like VBA's Shell, this hands the line to CreateProcess
    assert excel.click("HarvestNewPlan") == []
    close_window()

    assert run(*script, "--uninstall") == (0, "The add-in is removed.\n")
    assert files_in(profile) == {"PERSONAL.XLSB", "notes.txt"}


def test_no_network(empty_profile, cli, monkeypatch):
    for name in [name for name in os.environ if name.startswith("PIP_") or "PROXY" in name]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_CACHE_DIR", "1")
    with socket.socket() as closed:  # a port of our own on which nothing listens
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{closed.getsockname()[1]}/simple")
        status, _, err = cli("addin", "install")
    assert (status, "Connect to the internet" in err) == (1, True), err
    assert files_in(empty_profile) == set()


@pytest.mark.parametrize(
    ("module", "name", "value", "remedy"),
    [
        (sys, "base_prefix", r"C:\Program Files\WindowsApps\Python", "Python from python.org"),
        (sysconfig, "get_platform", lambda: "win-arm64", "This is ARM64 Python"),
        (sysconfig, "get_platform", lambda: "win32", "This is 32-bit Python"),
    ],
)
def test_an_unfit_python_is_named(empty_profile, cli, monkeypatch, module, name, value, remedy):
    monkeypatch.setattr(module, name, value)
    status, _, err = cli("addin", "install")
    assert (status, remedy in err, files_in(empty_profile)) == (1, True, set())


def test_a_path_outside_the_code_page_is_shortened_or_refused(tmp_path):
    python = tmp_path / "葡萄 🍇" / "python.exe"
    python.parent.mkdir()
    python.touch()
    usable = windows.launchable(python)
    assert usable is None or python.samefile(usable.encode("mbcs").decode("mbcs"))
    assert windows.launchable(tmp_path / "$(x)" / "python.exe") is None


READ_THEN_PRESS_ENTER = """
import sys, time, win32console as c, win32file as f
c.FreeConsole(); c.AttachConsole(int(sys.argv[1]))
screen, keys = (
    c.PyConsoleScreenBufferType(f.CreateFile(name, 0xC0000000, 3, None, f.OPEN_EXISTING, 0, None))
    for name in ("CONOUT$", "CONIN$")
)
for _ in range(600):
    if "Press Enter" in (text := screen.ReadConsoleOutputCharacter(800, c.PyCOORDType(0, 0))):
        break
    time.sleep(0.2)
print(text)
enter = c.PyINPUT_RECORDType(c.KEY_EVENT)
enter.KeyDown, enter.Char, enter.VirtualKeyCode, enter.RepeatCount = True, "\\r", 13, 1
keys.WriteConsoleInput([enter])
"""


def test_a_double_clicked_console_waits_to_be_read_and_a_terminal_does_not(empty_profile):
    Path("install_addin.py").write_bytes((ROOT / "install_addin.py").read_bytes())  # still zipped
    command, own_console = [BARE_PYTHON, "-S", "install_addin.py"], subprocess.CREATE_NEW_CONSOLE
    assert subprocess.call(["cmd", "/c", *command], creationflags=own_console, timeout=120) == 1

    clicked = subprocess.Popen(command, creationflags=own_console)
    try:
        with pytest.raises(subprocess.TimeoutExpired):
            clicked.wait(2)
        _, screen = run(sys.executable, "-c", READ_THEN_PRESS_ENTER, str(clicked.pid))
        assert screen.index("Unzip the whole") < screen.index("Press Enter"), screen
        assert clicked.wait(120) == 1
    finally:
        clicked.kill()
