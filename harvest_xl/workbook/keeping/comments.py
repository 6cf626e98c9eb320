"""Comments on our sheets, each of which follows its cell.

A comment is in up to three parts: its text, its box, and its thread if it can have replies.
"""

from harvest_xl.workbook.keeping.notices import Notice
from harvest_xl.workbook.keeping.part_copier import PartCopier
from harvest_xl.xlsx import addresses, markup, sheets
from harvest_xl.xlsx.addresses import At, Box
from harvest_xl.xlsx.markup import LINK_ID, MAIN, Element
from harvest_xl.xlsx.saved import SavedSheet

KINDS = ("comments", "threadedComment", "vmlDrawing")
_EXCEL = "{urn:schemas-microsoft-com:office:excel}"


def carry(copier: PartCopier, sheet: SavedSheet) -> None:
    source, target = copier.old.parts, copier.new.parts
    moves: dict[At, At] = {}
    for link in source.links(sheet.path, "comments"):
        for comment in source.xml(link.target).iter(MAIN + "comment"):
            at = Box.of(comment.get("ref")).corner
            found = copier.follower.where.cell(sheet.title, at)
            if found and found.sheet == sheet.title and found.box.corner not in moves.values():
                moves[at] = found.box.corner
            else:
                words = " ".join(sheets.text_in(comment[0]).split())[-60:]
                copier.notices.add(
                    Notice.LOST, sheet.title, f"the comment in {comment.get('ref')} ({words!r})"
                )
    if not moves:
        return
    home = copier.new[sheet.title]
    boxes = [element.get(LINK_ID) for element in sheet.root.iterfind(MAIN + "legacyDrawing")]
    for link in (link for kind in KINDS for link in source.links(sheet.path, kind)):
        is_boxes = link.kind == "vmlDrawing"
        if is_boxes and link.id not in boxes:  # a picture in the page's header
            continue
        root = markup.parse(source.read(link.target), lenient=is_boxes)
        (_move_boxes if is_boxes else _move_texts)(root, moves)
        path = target.free(link.target)
        target.put(path, root, source.type_of(link.target))
        for onward in source.links(link.target):
            target.link(path, copier.link(onward))
        id_ = target.link(home.path, link._replace(id="", target=path))
        if is_boxes:
            markup.section(home.root, "legacyDrawing").set(LINK_ID, id_)


def _move_texts(root: Element, moves: dict[At, At]) -> None:
    for comment in root.findall(".//*[@ref]"):
        if at := moves.get(Box.of(comment.get("ref")).corner):
            comment.set("ref", addresses.name_of(at))
        else:
            comment.getparent().remove(comment)


def _move_boxes(root: Element, moves: dict[At, At]) -> None:
    """These count rows and columns from 0."""
    for data in root.findall(f"*/{_EXCEL}ClientData"):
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
