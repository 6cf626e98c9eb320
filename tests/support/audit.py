"""What Excel would refuse or repair, and what a preview would fail to show."""

import graphlib
import io
import itertools
import re
import zipfile
from functools import lru_cache
from pathlib import Path

import formualizer
import openpyxl
from lxml import etree
from openpyxl.utils import range_boundaries
from openxml_audit import OpenXmlValidator

from harvest_xl.xlsx import package_check
from harvest_xl.xlsx.parts import Parts

# Those in use that Excel 2010, LibreOffice and Google Sheets all have, under the same name.
SHARED_FUNCTIONS = """ABS AND AVERAGE AVERAGEIF BINOMDIST CHAR CORREL COUNT COUNTA COUNTIF COUNTIFS
DAY MONTH DEVSQ EXP FIXED IF IFERROR INDEX INT ISBLANK ISERROR ISNUMBER ISTEXT LARGE LEFT LN LOG10
MATCH MAX MEDIAN MID MIN N NORMDIST NORMSDIST NORMSINV NOT OR PMT PV ROUND ROUNDUP ROW SMALL SQRT
STDEV SUBSTITUTE SUM SUMIF SUMPRODUCT SUMSQ TDIST TINV TRIM UPPER YEAR"""


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def package_faults(data):
    return sorted(package_check.faults(Parts.unzipped(data)))


def faults(data, plain=True):
    Path("audited.xlsx").write_bytes(data)
    found = [error.description for error in OpenXmlValidator().validate("audited.xlsx").errors]
    found += package_faults(data)
    book = openpyxl.load_workbook(io.BytesIO(data))
    names = [name.casefold() for name in book.defined_names]
    found += [f"name {n}" for n in names if re.fullmatch(r"[a-z]{1,3}\d+|r\d*c?\d*|c\d*", n)]
    found += [f"name {n} twice" for n in names if names.count(n) > 1]
    for name in book.defined_names.values():
        found += _formula_faults("=" + name.attr_text, plain)
    for ws in book:
        if len(ws.title) > 31 or ws.title == "History":
            found.append(f"sheet {ws.title}")
        widths = (None, 1, 2) if ws.print_title_cols else (None, 1)
        if not (ws.sheet_properties.pageSetUpPr.fitToPage and ws.page_setup.fitToWidth in widths):
            found.append(f"{ws.title} is not one page wide")
        for rule in ws.data_validations.dataValidation:
            if not rule.showErrorMessage or len(rule.errorTitle) > 32 or len(rule.error) > 255:
                found.append(f"validation {rule.sqref}")
        for formula in {c.value for row in ws for c in row if c.data_type == "f"}:
            found += _formula_faults(getattr(formula, "text", formula), plain)
    found += _circles(book)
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


@lru_cache(50_000)
def tokens(formula):
    """Each token's text, type and subtype. openpyxl's tokenizer takes several times as long."""
    return [(t.value, str(t.token_type), str(t.subtype)) for t in formualizer.tokenize(formula)]


def _circles(book):
    """As Excel sees them: a formula depends on every cell of each range that it names."""
    formulas = {
        ws.title: {(c.column, c.row): c.value for row in ws for c in row if c.data_type == "f"}
        for ws in book
    }
    graph = {}
    for title, cells in formulas.items():
        for cell, formula in cells.items():
            parsed = tokens(getattr(formula, "text", formula))
            for text in {text for text, _, subtype in parsed if subtype == "Range"}:
                target = book.defined_names[text].attr_text if text in book.defined_names else text
                sheet, _, address = target.rpartition("!")
                area = (sheet.strip("'") or title, range_boundaries(address))
                graph.setdefault((title, cell), []).append(area)
                if area not in graph:
                    left, top, right, bottom = area[1]
                    inside = itertools.product(range(left, right + 1), range(top, bottom + 1))
                    graph[area] = [(area[0], c) for c in inside if c in formulas[area[0]]]
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return [f"circular reference: {error.args[1]}"]
    return []


def _formula_faults(formula, plain):
    found, depth = ["too long"] * (len(formula) > 8192), 0
    shared = SHARED_FUNCTIONS.split()
    for text, kind, subtype in tokens(formula):
        if subtype == "Text" and len(text) > 257:
            found.append("a string over 255 characters")
        if kind == "Func":
            depth += 1 if subtype == "Open" else -1
            found += ["nested too deeply"] * (depth > 64)
            if plain and subtype == "Open" and text[:-1] not in shared:
                found.append(text)
    return [f"{fault}: {formula[:60]}" for fault in found]
