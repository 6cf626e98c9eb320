"""What the workbook holds as a whole: links to other files, pivot caches, a data model, passwords.

Only what is listed here is made anew, or cannot be kept. Anything else is kept, known or not.
"""

from pathlib import PurePosixPath

from harvest_xl.workbook.keeping.notices import Notice
from harvest_xl.workbook.keeping.part_copier import PartCopier
from harvest_xl.xlsx import markup
from harvest_xl.xlsx.markup import MAIN, Element
from harvest_xl.xlsx.parts import Link
from harvest_xl.xlsx.saved import WORKBOOK

SHEET_KINDS = {"worksheet", "chartsheet"}
_PARTS_MADE_ANEW = {
    *("officeDocument", "extended-properties", "thumbnail", *SHEET_KINDS),
    *("styles", "theme", "sharedStrings", "calcChain", "volatileDependencies", "usernames"),
}
_CANNOT_BE_KEPT = {
    "vbaProject": "macros",
    "xlMacrosheet": "macros",
    "xlIntlMacrosheet": "macros",
    "dialogsheet": "macros",
    "extensibility": "ribbon buttons",
    "origin": "the digital signature",
    "revisionHeaders": "tracked changes",
}
# The last three tell of the file that Excel saved, which this no longer is.
_ELEMENTS_MADE_ANEW = {
    *("bookViews", "sheets", "definedNames", "fileVersion"),
    *("absPath", "revisionPtr", "fileRecoveryPr"),
}
# Of these elements, only such attributes are kept. Our figures rely on the rest.
_ATTRIBUTES_KEPT = {
    "workbookPr": ("filterPrivacy", "updateLinks", "refreshAllConnections", "hidePivotFieldList"),
    "calcPr": ("iterate", "iterateCount", "iterateDelta"),
}


def carry(copier: PartCopier) -> None:
    old, new, ids = copier.old, copier.new, {}
    for source in ("", WORKBOOK):
        for link in old.parts.links(source):
            if link.kind in _CANNOT_BE_KEPT:
                copier.notices.add(Notice.LOST, None, _CANNOT_BE_KEPT[link.kind])
            elif link.kind == "core-properties":  # the title, author and tags
                for ours in new.parts.links(source, link.kind):
                    new.parts.put(ours.target, old.parts.read(link.target))
            elif link.kind == "custom-properties" and not len(old.parts.xml(link.target)):
                continue
            elif link.kind not in _PARTS_MADE_ANEW:
                ids[source, link.id] = new.parts.link(source, with_id(copier.link(link)))
    for original in old.root.iterfind("*"):
        name = markup.stands_for(original)
        if name in _ATTRIBUTES_KEPT:
            _attributes(original, new.root, _ATTRIBUTES_KEPT[name])
        elif name not in _ELEMENTS_MADE_ANEW and (len(original) or original.attrib):
            element = markup.portable(original)
            for each in element.iter():
                for key, value in each.items():
                    if markup.is_link(key):
                        each.set(key, ids.get((WORKBOOK, value), value))
            new.root[:] = [*(ours for ours in new.root if ours.tag != element.tag), element]
    markup.in_order(new.root)
    copier.formats.palette()


def with_id(link: Link) -> Link:
    """An id that the order of the work does not affect, so a second update changes nothing."""
    if link.external:
        return link._replace(id="")
    path = PurePosixPath(link.target)
    return link._replace(id=f"rId_{path.parent.name}_{path.stem}")


def _attributes(original: Element, root: Element, keys: tuple[str, ...]) -> None:
    if original.tag == MAIN + "calcPr" and not markup.is_true(original.get("iterate")):
        return
    kept = {key: value for key, value in original.items() if key in keys}
    markup.section(root, markup.name_of(original)).attrib.update(kept)
