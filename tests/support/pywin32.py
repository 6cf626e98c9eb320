"""Stands in for pywin32 off Windows, so that xlwings' own Windows code runs."""

import ctypes
import datetime
import sys
from unittest.mock import MagicMock, patch

import xlwings

OMITTED = -2147352572
_MODULES = (
    "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone "
    "win32com win32com.client win32com.server win32com.server.dispatcher win32com.server.policy "
    "win32com.server.util"
)


def com_error(number):
    """Excel's error with this number, as COM hands it to Python."""
    return 0x800A0000 + number - 2**32


def stand_in():
    if sys.platform == "win32" or "xlwings._xlwindows" in sys.modules:
        return
    for name in _MODULES.split():
        sys.modules[name] = MagicMock(name=name)
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(sys.modules[parent], child, sys.modules[name])
    sys.modules["pywintypes"].TimeType = datetime.datetime
    sys.modules["win32com.server.util"].unwrap = _not_an_object
    for name in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass"):
        setattr(sys.modules["win32com.client"], name, type(name, (), {}))
    sys.modules["pythoncom"].__file__ = "pythoncom.dll"
    libraries = {name: MagicMock() for name in ("oledll", "windll", "PyDLL")}
    with patch.multiple(ctypes, create=True, **libraries):
        from xlwings import _xlwindows, udfs

    xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
    xlwings.func, xlwings.arg, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret


def _not_an_object(value):
    raise ValueError("not a COM object")


def call(name, *arguments):
    """A call as it comes from Excel: through xlwings' COM server, call_udf and converters."""
    from xlwings.com_server import XLPython

    return XLPython().CallUDF("harvest_xl.udfs", name, arguments)
