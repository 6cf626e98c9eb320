"""Calls the worksheet functions as the add-in's VBA does, through xlwings' DLL and COM server.

`python -m harvest_xl.addin.client ADDIN` makes one such call, with that add-in's own command line.
"""

import ctypes
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from harvest_xl.addin import AddinError, remedies, windows
from harvest_xl.addin.read_back import Settings, read
from harvest_xl.addin.server import FAILURE_FILE


class _Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_uint64), ("value", ctypes.c_void_p), ("rest", ctypes.c_void_p))


class Server:
    """The Python that the DLL has started. It ends when this process does."""

    def __init__(self, dll: Path, command: str) -> None:
        """Raises OSError, in the DLL's words, if it does not start."""
        self._com = import_module("pythoncom")
        result = _Variant()
        activate = vars(ctypes)["WinDLL"](str(dll)).XLPyDLLActivateAuto
        if activate(ctypes.byref(result), command.encode("mbcs"), 1):
            raise OSError(ctypes.wstring_at(result.value))
        self._server = self._com.ObjectFromAddress(result.value, self._com.IID_IDispatch)

    def call(self, name: str, *arguments: Any) -> Any:
        """A range is a tuple of rows."""
        com, variant = self._com, import_module("win32com.client").VARIANT
        cells = [variant(com.VT_VARIANT, a) if isinstance(a, tuple) else a for a in arguments]
        method = self._server.GetIDsOfNames("CallUDF")
        array = variant(com.VT_ARRAY | com.VT_VARIANT, cells)
        return self._server.Invoke(
            method, 0, com.DISPATCH_METHOD, True, "harvest_xl.udfs", name, array
        )


def start(settings: Settings) -> Server:
    name = f"xlwings64-{settings.xlwings}.dll"
    try:
        if not (dll := windows.find_dll(settings.python, name)):
            raise OSError(f"Could not load {name}")
        return Server(dll, settings.command)
    except OSError as error:
        said, failure = str(error), settings.python.with_name(FAILURE_FILE)
        cause = failure.read_text("utf-16") if failure.exists() else said.partition("Command:")[0]
        failure.unlink(missing_ok=True)
        found = (remedy for words, remedy in remedies.FOR_START.items() if said.startswith(words))
        raise AddinError(
            f"Python did not start ({' '.join(cause.split())}). {next(found, remedies.REINSTALL)}"
        ) from None


if __name__ == "__main__":
    try:
        print(start(read(Path(sys.argv[1]))).call("HARVEST_RSTAR", 0.0, 0.0, 0.5, 0.0))
    except AddinError as error:
        sys.exit(str(error))
