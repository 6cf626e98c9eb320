"""Makes the .xlam from the installed xlwings' template, so that its VBA matches its DLL.

Of xlwings' VBA only the licence, the DLL's declarations and the three procedures that load it are
kept. The rest reads settings from workbooks, or runs any Python it is handed, even from a cell.
"""

import io
import re
import struct
import tempfile
import zipfile
from pathlib import Path

import xlwings
from pyopenvba import ExcelFile, PyOpenVBAError
from pyopenvba.cfb import CFB

from harvest_xl.addin import FILE_NAME, LOADER, AddinError, vba

TEMPLATE = Path(xlwings.__file__).with_name("quickstart_addin.xlam")
PROJECT = "HarvestXL"
RIBBON = "customUI/customUI14.xml"
_RIBBON_LINK = (
    f'<Relationship Id="ribbon" Target="{RIBBON}" '
    'Type="http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"/>'
)
_KEPT = ("XLPyLoadDLL", "XLPy", "ParentFolder")
_REPLACED = ("GetConfig", "XLPyCommand")
_PROCEDURE = r"^(?:Public |Private )?(?:Function|Sub) "


def build(interpreter: str, template: Path = TEMPLATE) -> bytes:
    """The add-in, set to start this Python."""
    try:
        with tempfile.TemporaryDirectory() as folder, ExcelFile(template) as file:
            project = file.vba_project()
            loader = _loader(file.get_module(LOADER).replace("\r\n", "\n"))
            file.set_module(LOADER, _crlf(f"{loader}\n{vba.launcher(interpreter)}"))
            file.set_module("ThisWorkbook", _crlf(vba.workbook_module()))
            for module in list(project.modules):
                if module.name not in (LOADER, "ThisWorkbook") and not module.name.startswith(
                    "Sheet"
                ):
                    project.delete_module(module.name)
            for name, code in vba.own_modules().items():
                project.add_module(name, _crlf(code))

            # pyOpenVBA cannot rename a project. The name stands in the dir and PROJECT streams.
            old, new = project.name.encode(), PROJECT.encode()
            records = (struct.pack("<HI", 4, len(name)) + name for name in (old, new))
            project.dir_raw = _replace_once(project.dir_raw, *records)
            project.dir_modules_offset += len(new) - len(old)
            file.save(Path(folder, FILE_NAME))
            return _finished(Path(folder, FILE_NAME), old, new)
    except (OSError, KeyError, PyOpenVBAError) as error:
        raise _changed(f"it cannot be edited: {error}") from None


def _changed(how: str) -> AddinError:
    return AddinError(
        f"The add-in template of xlwings {xlwings.__version__} is not as harvest-xl expects: "
        f"{how}. Nothing was built. Install the newest harvest-xl, or xlwings 0.37.8."
    )


def _loader(source: str) -> str:
    head, found, _ = source.partition('Public Const PROJECT_NAME As String = "myaddin"')
    if not found or re.search(_PROCEDURE, head, re.MULTILINE):
        raise _changed("PROJECT_NAME does not end its declarations")
    if f'"xlwings64-{xlwings.__version__}.dll"' not in head:
        raise _changed("it does not name this version's DLL")
    if "xlwings.serve('$(CLSID)')" not in source:
        raise _changed("it starts Python in a new way")
    kept = []
    for name in _KEPT:
        pattern = rf"{_PROCEDURE}{name}\(.*?^End (?:Function|Sub)$"
        if len(procedures := re.findall(pattern, source, re.MULTILINE | re.DOTALL)) != 1:
            raise _changed(f"{name} is gone or is there twice")
        kept += procedures
    body = "\n\n".join(kept)
    words = set(re.findall(r"\w+", body))
    dropped = set(re.findall(rf"{_PROCEDURE}(\w+)", source, re.MULTILINE)) - {*_KEPT, *_REPLACED}
    if needed := words & (dropped | {"ActiveWorkbook"}):
        raise _changed(f"its loader now uses {', '.join(sorted(needed))}")
    if not words >= {*_REPLACED, "INTERPRETER_WIN"}:
        raise _changed("its loader finds Python in a new way")
    head = re.sub(r"(?m)^( *)Declare ", r"\1Private Declare ", head).replace(
        "\n", "\nOption Private Module\n", 1
    )
    return f'{head}Public Const PROJECT_NAME As String = "harvest_xl"\n\n{body}\n'


def _crlf(source: str) -> str:
    return source.replace("\n", "\r\n")


def _replace_once(data: bytes, old: bytes, new: bytes) -> bytes:
    if data.count(old) != 1:
        raise _changed(f"{old!r} is not where it was")
    return data.replace(old, new)


def _finished(path: Path, old: bytes, new: bytes) -> bytes:
    """The saved file, with the ribbon and with the project's new name."""
    result = io.BytesIO()
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(result, "w") as target:
        for member in source.infolist():
            data = source.read(member)
            if member.filename == "xl/vbaProject.bin":
                storage = CFB.from_bytes(data)
                stream = _project_stream(storage.get_stream("PROJECT"), old, new)
                storage.write_stream("PROJECT", stream)
                data = storage.to_bytes()
            elif member.filename == "_rels/.rels":
                end = b"</Relationships>"
                data = _replace_once(data, end, _RIBBON_LINK.encode() + end)
            target.writestr(member, data)
        target.writestr(zipfile.ZipInfo(RIBBON), (vba.TEMPLATES / "ribbon.xml").read_bytes())
    return result.getvalue()


def _project_stream(stream: bytes, old: bytes, new: bytes) -> bytes:
    renamed = _replace_once(stream, b'\nName="%s"' % old, b'\nName="%s"' % new)
    # pyOpenVBA leaves a blank line among the windows, where MS-OVBA 2.3.1.19 allows none.
    head, section, windows = renamed.partition(b"[Workspace]")
    return head + section + re.sub(rb"(\r\n)+", b"\r\n", windows)
