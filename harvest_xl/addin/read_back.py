"""Reads back from a built add-in what it will start."""

import re
from pathlib import Path
from typing import NamedTuple

from pyopenvba import ExcelFile

from harvest_xl.addin import FUNCTIONS, LOADER, AddinError
from harvest_xl.addin.remedies import REINSTALL


class Settings(NamedTuple):
    python: Path
    command: str
    xlwings: str


def read(addin: Path) -> Settings:
    if not addin.exists():
        raise AddinError(f"There is no {addin}. {REINSTALL}")
    try:
        with ExcelFile(addin) as file:
            file.get_module(FUNCTIONS)
            loader = file.get_module(LOADER)
    except Exception as error:  # a damaged file fails in many ways
        raise AddinError(f"{addin} is damaged or is not ours ({error}). {REINSTALL}") from None
    python, command = (_text_of(function, loader) for function in ("Interpreter", "XLPyCommand"))
    xlwings = re.search(r'XLWINGS_VERSION As String = "([^"]+)"', loader)
    if not (python and command and xlwings):
        raise AddinError(f"The add-in does not say which Python to start. {REINSTALL}")
    return Settings(Path(python), command, xlwings[1])


def _text_of(function: str, source: str) -> str:
    """What a function returns, when that was written by `vba.literal`."""
    found = re.search(rf"^ *{function} = (.*?)^End Function", source, re.DOTALL | re.MULTILINE)
    terms = re.findall(r'"([^"]*)"|ChrW\((\d+)\)', found[1]) if found else []
    text = "".join(chr(int(code)) if code else plain for plain, code in terms)
    return text.encode("utf-16-le", "surrogatepass").decode("utf-16-le")
