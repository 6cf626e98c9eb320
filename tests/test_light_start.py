"""What a new Python has loaded by the end of a command."""

import os
import subprocess
import sys

import pytest

from tests.support.plans import ROOT

PROGRAM = """
import atexit, sys
atexit.register(lambda: print(*sorted({"numpy", "openpyxl"} & set(sys.modules)), sep=" and "))
import harvest_xl.jobs, harvest_xl.__main__
"""


@pytest.mark.parametrize(("argument", "loaded"), [("--help", ""), ("build", "openpyxl")])
def test_a_command_loads_only_what_it_needs(argument, loaded):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", PROGRAM, argument]
    printed = subprocess.check_output(command, env=environment, text=True)
    assert printed.splitlines()[-1] == loaded
