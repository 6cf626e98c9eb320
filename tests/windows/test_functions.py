"""The add-in's own VBA, joined to xlwings' real DLL, which starts the real server."""

import ctypes

import pytest
import pywintypes
from pyopenvba.interpreter._objects import VBAObject, method
from pyopenvba.interpreter._values import EMPTY, VBAErrorValue, error
from pytest import approx
from win32com.client import Dispatch

from harvest_xl.addin import client, vba
from tests.support import macros, oracle
from tests.support.cash_flows import Plant

NA, NUM, VALUE, DIV0 = map(VBAErrorValue, (2042, 2036, 2015, 2007))


class Scripting(VBAObject):
    """Windows' FileSystemObject and its streams, as the interpreter can call them."""

    def __init__(self, real):
        self.real = real

    @method
    def OpenTextFile(self, path, mode, create, form):
        try:
            return Scripting(self.real.OpenTextFile(path, int(mode), create, int(form)))
        except pywintypes.com_error:
            raise error(53, "File not found") from None

    @method
    def ReadAll(self):
        return self.real.ReadAll()

    @method
    def Close(self):
        return self.real.Close() or EMPTY

    @method
    def DeleteFile(self, path):
        return self.real.DeleteFile(path) or EMPTY


class Windows(macros.System):
    def load(self, path):
        self.dll = path
        return bool(ctypes.windll.kernel32.LoadLibraryA(path.encode("mbcs")))

    def activate(self, command):
        try:
            self.server = client.Server(self.dll, command)
        except OSError as refusal:
            return str(refusal)
        return ""

    def call(self, name, *arguments):
        return self.server.call(name, *arguments)

    def create(self, class_name):
        return Scripting(Dispatch(class_name))


@pytest.fixture
def excel(borrowed):
    return macros.Excel(macros.modules_of(borrowed.addin), Windows())


def test_every_function_and_every_kind_of_cell(excel):
    answers = {
        "HARVEST_RSTAR(0.15, 0.35, 0.1)": approx(oracle.rstar(0.15, 0.35, 0.1)),
        "HARVEST_PCR(1.4661, 0.15, 0.35)": approx(94.348, abs=1e-3),
        "HARVEST_POLICY_R(0.15, 0.35, 0.85)": approx(oracle.policy_r(0.15, 0.35, 0.85)),
        "HARVEST_PCCH(1.601329, 0.15, 0.35)": approx(0.85),
        "HARVEST_COST(1.4662, 0.15, 0.35, 250, 28)": approx(28.76, abs=0.01),
        "HARVEST_PENALTY(1.6001, 0.15, 0.35, 28 / 278)": approx(2.07, abs=0.01),
        "HARVEST_COST_RATIO(1.466095, 0.15, 0.35)": approx(0.1, abs=1e-6),
        "HARVEST_CAPACITY_COST(1500000, 10, 180, 30)": approx(1500000 / 10 / 180 / 30),
        "HARVEST_LOST(1800, 54000, 8100, 30, 10.5)": approx(
            54000 * oracle.lost(1, 0.15, 0.35, floor=0)
        ),
        "HARVEST_CHECK(0.15, 0.35)": "OK",
        "HARVEST_POLICY_R(0.15, 0.35, 85)": NUM,
        "HARVEST_PCR(CVErr(2007), 0.15, 0.35)": DIV0,
    }
    assert {formula: excel(formula) for formula in answers} == answers
    tried = {formula.partition("(")[0] for formula in answers} | {
        "HARVEST_PLAN",
        "HARVEST_NEXT_CROP",
        "HARVEST_ORDER",
    }
    assert tried == {function.__name__ for function in vba.worksheet_functions()}

    setup = macros.typed(D1=0.15, E1='"葡萄"', F1='"=NA()"', H1=15, D2=0.35, D3=0.45)
    rest = [VALUE, NA, VALUE, NUM]
    table = [[approx(oracle.rstar(0.15, k_l, 0.1)), *rest] for k_l in (0.35, 0.45)]
    assert excel('HARVEST_RSTAR(Range("D1:H1"), Range("D2:D3"), 0.1)', setup) == table
    assert excel('HARVEST_RSTAR(Range("D1:H1"), 0.35, 0.1)') == table[:1]
    assert excel('HARVEST_RSTAR(0.15, Range("D2:D3"), 0.1)') == [row[:1] for row in table]

    setup = macros.typed(A1='"Tons"', A2=900, A3=1200, A4=1000, B1='"Days"', B2=30, B3=22, B4=41)
    block = dict(excel('HARVEST_PLAN(Range("A:A"), Range("B:B"), 250, 28)', setup))
    region = oracle.Region([900, 1200, 1000], [30, 22, 41])
    assert block["Best rate (tons a day)"] == approx(region.best)

    plant = Plant((900, 1200, 1000), (30, 22, 41), 25, 5, 20_000, running=45)
    assert excel('HARVEST_NEXT_CROP(Range("A:A"))') == [approx([*plant.crop, 0])]
    block = excel('HARVEST_ORDER(Range("A:A"), Range("B:B"), 250, 25, 5, 20000, , , , 45)')
    assert [value for _, value in block[:4]] == approx(plant.order_now())
    assert block[0][1] > 0


@pytest.mark.parametrize(
    ("damage", "cause", "starts"),
    [
        ("break_pywin32", "DLL load failed while importing win32api", 1),
        ("break_scipy", "DLL load failed while importing scipy", 1),
        ("remove_python", "Python or a part of it has been removed", 1),
        ("remove_dll", "Could not load xlwings64", 0),
    ],
)
def test_a_failed_start_is_tried_once_and_check_gives_its_cause(
    borrowed, excel, damage, cause, starts
):
    getattr(borrowed, damage)()
    assert [excel("HARVEST_RSTAR(0.15, 0.35, 0.1)") for _ in range(20)] == [NA] * 20
    said = excel("HARVEST_CHECK(0.15, 0.35)")
    assert cause in said
    assert said.endswith("double-click install_addin.py.")
    assert len(excel.system.activated) == starts
    assert not list(borrowed.python.parent.glob("*.txt")), "it would be blamed for the next fault"


def test_check_add_in_recovers_once_the_fault_is_mended(borrowed, excel):
    borrowed.break_scipy()
    assert "scipy" in excel.click("HarvestCheckAddin")[0]
    (borrowed.packages / "scipy.pyd").unlink()
    assert excel.click("HarvestCheckAddin")[0].startswith("The add-in works.")
