"""The doctor on environments that are really broken."""

import pytest

from harvest_xl.addin import AddinError, probe


def package(name, code):
    return lambda borrowed: (borrowed.packages / f"{name}.py").write_text(code)


@pytest.mark.parametrize(
    ("damage", "finding"),
    [
        (lambda borrowed: borrowed.addin.unlink(), "There is no"),
        (lambda borrowed: borrowed.addin.write_bytes(b"junk"), "is damaged"),
        (lambda borrowed: borrowed.remove_python(), "does not start"),
        (package("xlwings", "import absent"), "No module named 'absent'"),
        (package("xlwings", "__version__ = '9.9'"), "but 9.9 is installed"),
        (package("harvest_xl", "__version__ = '0.1'"), "has harvest-xl 0.1"),
        (lambda borrowed: borrowed.remove_dll(), "Antivirus"),
        (lambda borrowed: borrowed.break_pywin32(), "DLL load failed while importing win32api"),
        (lambda borrowed: borrowed.break_scipy(), "DLL load failed while importing scipy"),
    ],
)
def test_each_broken_link_has_its_cause_and_remedy(cli, borrowed, damage, finding):
    damage(borrowed)
    status, out, _ = cli("addin", "doctor")
    last = out.splitlines()[-1]
    assert (status, last[:6]) == (1, "FAILED")
    assert finding in last
    assert last.count("install_addin.py") == 1


def test_a_server_that_never_answers_is_given_up(borrowed, monkeypatch):
    """It holds the caller's pipes open too, so it must end with the caller."""
    stuck = "import sys, time; '{' in sys.orig_argv[-1] and time.sleep(3600)\n"
    (borrowed.packages / "stuck.pth").write_text(stuck)
    monkeypatch.setattr(probe, "_CALL_SECONDS", 15)
    with pytest.raises(AddinError, match=r"no answer in 15 seconds\. Close Excel"):
        probe.call_through_dll(borrowed.python, borrowed.addin)
