"""What Excel would refuse or repair, and what a preview would fail to show."""

import io
import re
import zipfile
from pathlib import Path

import openpyxl
from lxml import etree
from openpyxl.formula import Tokenizer
from openxml_audit import OpenXmlValidator

# Those in use that Excel 2010, LibreOffice and Google Sheets all have, under the same name.
SHARED_FUNCTIONS = """ABS AND AVERAGE BINOMDIST CHAR CORREL COUNT COUNTA COUNTIF DEVSQ EXP FIXED IF
IFERROR INDEX INT ISBLANK ISNUMBER LARGE LEFT LN LOG10 MATCH MAX MID MIN N NORMDIST NORMSDIST
NORMSINV NOT OR PMT ROUND ROUNDUP ROW SMALL SQRT STDEV SUBSTITUTE SUM SUMIF SUMPRODUCT SUMSQ TDIST
TINV TRIM YEAR"""


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def faults(data, plain=True):
    Path("audited.xlsx").write_bytes(data)
    found = [error.description for error in OpenXmlValidator().validate("audited.xlsx").errors]
    book = openpyxl.load_workbook(io.BytesIO(data))
    names = [name.casefold() for name in book.defined_names]
    found += [f"name {n}" for n in names if re.fullmatch(r"[a-z]{1,3}\d+|r\d*c?\d*|c\d*", n)]
    found += [f"name {n} twice" for n in names if names.count(n) > 1]
    for name in book.defined_names.values():
        found += _formula_faults("=" + name.attr_text, plain)
    for ws in book:
        if len(ws.title) > 31 or ws.title == "History":
            found.append(f"sheet {ws.title}")
        if not (
            ws.sheet_properties.pageSetUpPr.fitToPage and ws.page_setup.fitToWidth in (None, 1)
        ):
            found.append(f"{ws.title} is not one page wide")
        for rule in ws.data_validations.dataValidation:
            if not rule.showErrorMessage or len(rule.errorTitle) > 32 or len(rule.error) > 255:
                found.append(f"validation {rule.sqref}")
        for formula in {c.value for row in ws for c in row if c.data_type == "f"}:
            found += _formula_faults(getattr(formula, "text", formula), plain)
    for name, xml in parts(data).items():
        found += [f"part {name}"] * bool(re.search("vbaProject|externalLink", name))
        tree = etree.fromstring(xml)
        for cell in tree.iterfind(".//{*}c[{*}f]"):
            if cell.get("t") == "e" or (cell.get("t") != "str" and not cell.findtext("{*}v")):
                found.append(f"{name} {cell.get('r')} has no stored result")
        for reference in tree.iter("{*}numRef", "{*}strRef"):
            if reference.find(".//{*}pt") is None:
                found.append(f"{name} {reference.findtext('{*}f')} has no stored data")
    return found


def _formula_faults(formula, plain):
    found, depth = ["too long"] * (len(formula) > 8192), 0
    for token in Tokenizer(formula).items:
        if token.subtype == "TEXT" and len(token.value) > 257:
            found.append("a string over 255 characters")
        if token.type == "FUNC":
            depth += 1 if token.subtype == "OPEN" else -1
            found += ["nested too deeply"] * (depth > 64)
            if (
                plain
                and token.subtype == "OPEN"
                and token.value[:-1] not in SHARED_FUNCTIONS.split()
            ):
                found.append(token.value)
    return [f"{fault}: {formula[:60]}" for fault in found]
