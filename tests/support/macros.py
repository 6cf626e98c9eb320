"""Runs a built add-in's VBA in pyOpenVBA's interpreter, which stands in for Excel."""

import re
from pathlib import Path

from oletools.olevba import VBA_Parser
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.interpreter._objects import VBAObject, method
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBAErrorValue, error

from tests.support import pywin32

PYTHON = "C:\\Users\\Zoë O'Neil & 葡萄 🍇\\%x% $y\\env\\Scripts\\python.exe"

# The interpreter has no Shell and cannot call a DLL, so these pass the calls on to a System.
_BRIDGE = """
Dim outside
Sub Connect(given)
    Set outside = given
End Sub
Function LoadLibrary(path)
    LoadLibrary = outside.Load(path)
End Function
Function XLPyDLLActivateAuto(result, command, mode)
    result = outside.Activate(command)
    XLPyDLLActivateAuto = Len(result)
    If result = "" Then Set result = outside
End Function
Sub Shell(command, style)
    outside.Start command
End Sub
"""


def modules_of(addin):
    parser = VBA_Parser(addin.name, data=addin.read_bytes())
    return {Path(name).stem: code for _, _, name, code in parser.extract_macros()}


def typed(**cells):
    return "".join(f'Range("{cell}").Formula = {value}\n' for cell, value in cells.items())


class System(VBAObject):
    """What lies outside Excel. Here that is xlwings' server, in this process and with no DLL."""

    def __init__(self):
        self.activated, self.started, self.refusal = [], [], ""

    def load(self, path):
        return True

    def activate(self, command):
        """Why the server did not start, or nothing."""
        return self.refusal

    def call(self, name, *arguments):
        return pywin32.call(name, *arguments)

    def start(self, command):
        if self.refusal:
            raise error(70, self.refusal)

    def create(self, class_name):
        raise error(429, "ActiveX component can't create object")

    @method
    def Load(self, path):
        return self.load(path)

    @method
    def Activate(self, command):
        self.activated.append(command.encode("utf-16", "surrogatepass").decode("utf-16"))
        return self.activate(command)

    @method
    def Start(self, command):
        self.started.append(command.encode("utf-16", "surrogatepass").decode("utf-16"))
        self.start(command)

    @method
    def CallUDF(self, module, name, arguments):
        assert module == "harvest_xl.udfs"
        result = self.call(name, *map(_to_python, arguments.elements()))
        if not isinstance(result, list | tuple):
            return result
        if not isinstance(result[0], list | tuple):
            return VBAArray([(0, len(result) - 1)], items=list(result))
        items = [cell for column in zip(*result, strict=True) for cell in column]
        return VBAArray([(0, len(result) - 1), (0, len(result[0]) - 1)], items=items)


class Excel:
    def __init__(self, modules, system=None):
        self.app, self.system = ExcelApplication(), system or System()
        self.app.add_workbook()
        for name, code in modules.items():
            if not name.startswith(("ThisWorkbook", "Sheet")):
                self.app.add_module(
                    re.sub(r"(?m)^ *(Private Declare|#Const) .*", "", code), name=name
                )
        self.app.add_module(_BRIDGE, name="Bridge")
        self.app.interpreter.run("Connect", [self.system])
        self.app.interpreter.create_com = self.system.create

    def __call__(self, expression, setup=""):
        trial = f"Function Trial()\n{setup}\nTrial = {expression}\nEnd Function"
        self.app.add_module(trial, name="Trials")
        result = self.app.interpreter.run("Trial")
        return _rows_of(result) if isinstance(result, VBAArray) else result

    def click(self, callback, *answers):
        """The messages that a ribbon button shows."""
        interpreter = self.app.interpreter
        interpreter.dialogs.clear()
        interpreter.answers[:] = answers
        self("0", f"{callback} Nothing")
        return [words for _, words, *_ in interpreter.dialogs]


def _to_python(value):
    assert not isinstance(value, VBAObject), "a Range was passed, not its values"
    if isinstance(value, VBAArray):
        return tuple(tuple(map(_to_python, row)) for row in _rows_of(value))
    if isinstance(value, VBAErrorValue):
        return pywin32.com_error(value.number)
    if isinstance(value, int) and not isinstance(value, bool):
        return float(value)  # as Excel holds every number
    return None if value is EMPTY else pywin32.OMITTED if value is MISSING else value


def _rows_of(array):
    height = array.bounds[0][1] - array.bounds[0][0] + 1 if array.dimensions == 2 else 1
    return [array.items[row::height] for row in range(height)]
