"""Comments on our sheets, each of which follows its cell, even to another sheet.

A comment is in up to three parts: its text, its box, and its thread if it can have replies. The
part with the boxes also draws the sheet's controls.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable

from harvest_xl.workbook.keeping.notices import Notice
from harvest_xl.workbook.keeping.part_copier import PartCopier
from harvest_xl.xlsx import addresses, markup, sheets
from harvest_xl.xlsx.addresses import At, Box
from harvest_xl.xlsx.markup import LINK_ID, MAIN, Element
from harvest_xl.xlsx.parts import Link
from harvest_xl.xlsx.saved import SavedSheet

KINDS = ("comments", "threadedComment", "vmlDrawing")
_EXCEL = "{urn:schemas-microsoft-com:office:excel}"

Moves = dict[At, At]


def carry(copier: PartCopier, ours: Iterable[SavedSheet]) -> None:
    arrivals: dict[str, dict[SavedSheet, Moves]] = defaultdict(dict)  # by the new sheet
    for sheet in ours:
        if sheet.title in copier.new:
            arrivals[sheet.title][sheet] = {}
    for sheet in ours:
        for comment in (
            c for part in sheet.linked("comments") for c in part.iter(MAIN + "comment")
        ):
            found = copier.follower.where.under(sheet.title, cell := comment.get("ref"))
            title, to = (found[0], found[1][0].corner) if found else ("", (0, 0))
            if found and not any(to in moves.values() for moves in arrivals[title].values()):
                arrivals[title].setdefault(sheet, {})[Box.of(cell).corner] = to
            else:
                words = " ".join(sheets.text_in(comment[0]).split())[-60:]
                copier.notices.add(Notice.LOST, sheet.title, f"the comment in {cell} ({words!r})")
    for home, kind in itertools.product(copier.new.sheets, KINDS):
        for sheet, moves in arrivals[home.title].items():
            for link in _links(sheet, kind):
                _bring(copier, sheet, link, moves, home)


def _links(sheet: SavedSheet, kind: str) -> list[Link]:
    links = sheet.book.parts.links(sheet.path, kind)
    if links and kind == "vmlDrawing":  # another holds the pictures in the page's header
        ids = [element.get(LINK_ID) for element in sheet.frame.iterfind(MAIN + "legacyDrawing")]
        return [link for link in links if link.id in ids]
    return links


def _bring(
    copier: PartCopier, sheet: SavedSheet, link: Link, moves: Moves, home: SavedSheet
) -> None:
    source, target, is_boxes = copier.old.parts, copier.new.parts, link.kind == "vmlDrawing"
    root = markup.parse(source.read(link.target), lenient=is_boxes)
    if is_boxes:
        _move_boxes(root, moves, with_controls=sheet.title == home.title)
        copier.rewrite(root, sheet.title, "a control")
    else:
        _move_texts(root, moves)
    if root.find(f".//{_EXCEL}ClientData" if is_boxes else ".//*[@ref]") is None:
        return
    there = [each.target for each in target.links(home.path, link.kind) if each.id == _id(link)]
    path = there[0] if there else target.free(link.target)
    copier.relink(root, link.target, path, sheet.title)
    if there:
        _merge(target.xml(path), root, link.kind)
        return
    target.put(path, root, source.type_of(link.target))
    target.link(home.path, link._replace(id=_id(link), target=path))
    if is_boxes:
        markup.section(home.root, "legacyDrawing").set(LINK_ID, _id(link))


def _id(link: Link) -> str:
    return f"rId_{link.kind}"


def _merge(into: Element, root: Element, kind: str) -> None:
    if kind == "comments":
        authors = into.find(MAIN + "authors")
        for comment in root.findall(f"{MAIN}commentList/*"):
            comment.set("authorId", str(int(comment.get("authorId")) + len(authors)))
            into.find(MAIN + "commentList").append(markup.portable(comment))
        authors.extend(root.find(MAIN + "authors"))
    elif kind == "threadedComment":
        into[:0] = root.findall("*[@ref]")
    else:
        taken = {element.get("id") for element in into}
        free = (id_ for n in itertools.count(1025) if (id_ := f"_x0000_s{n}") not in taken)
        into.extend([e for e in root.iterfind("{*}shapetype") if e.get("id") not in taken])
        for shape in root.findall(f"*[{_EXCEL}ClientData]"):
            shape.set("id", next(free))
            into.append(shape)


def _move_texts(root: Element, moves: Moves) -> None:
    for comment in root.findall(".//*[@ref]"):
        if at := moves.get(Box.of(comment.get("ref")).corner):
            comment.set("ref", addresses.name_of(at))
        else:
            comment.getparent().remove(comment)


def _move_boxes(root: Element, moves: Moves, with_controls: bool) -> None:
    """These count rows and columns from 0."""
    for data in root.findall(f"*/{_EXCEL}ClientData"):
        if data.get("ObjectType") != "Note" and with_controls:
            continue
        row, column = data.find(_EXCEL + "Row"), data.find(_EXCEL + "Column")
        was = (0, 0) if row is None or column is None else (int(row.text) + 1, int(column.text) + 1)
        if was not in moves:
            root.remove(data.getparent())
            continue
        row.text, column.text = (str(n - 1) for n in moves[was])
        down, across = (new - old for new, old in zip(moves[was], was, strict=True))
        for anchor in data.iterfind(_EXCEL + "Anchor"):
            steps = zip(anchor.text.split(","), (across, 0, down, 0) * 2, strict=False)
            anchor.text = ", ".join(str(max(int(number) + step, 0)) for number, step in steps)
