"""The planner's charts, pictures, shapes and slicers on our sheets, which stay where they are.

A chart is ours if it has our mark and plots what one of ours did. Formats 1 and 2 had no marks,
and a program may strip them: what it plots then has to do.
"""

import itertools
from functools import cached_property

from harvest_xl.workbook.keeping import format_1, sheet_map
from harvest_xl.workbook.keeping.notices import Notice
from harvest_xl.workbook.keeping.part_copier import PartCopier
from harvest_xl.workbook.kit.package import CHART_MARK
from harvest_xl.xlsx import markup, tokens
from harvest_xl.xlsx.addresses import name_of
from harvest_xl.xlsx.markup import LINK_ID, Element
from harvest_xl.xlsx.parts import Link
from harvest_xl.xlsx.saved import Range, SavedSheet

_OF_FORMATS_1_AND_2 = [
    "at_point_cost,at_point_lost_cost,at_point_idle_cost,"
    "mark_current_cost,mark_best_cost,mark_policy_cost",
    "at_point_recovery,at_point_chance,mark_current_share,mark_best_share,mark_policy_share",
    "coming_size,coming_plant",
    "plot_current,plot_best,plot_policy",
    *("plot_tons,fit_trend_tons", "plot_days,fit_trend_days"),
    *("fit_tons,fit_bell_tons", "fit_days,fit_bell_days"),
]
_THEIR_SHEETS = ["What if"] * 2 + ["Capacity"] + ["Checks"] * 5


class Drawings:
    def __init__(self, copier: PartCopier) -> None:
        self._copier, self._old = copier, copier.old
        released = list(zip(_THEIR_SHEETS, _OF_FORMATS_1_AND_2, strict=True))
        self._unfound = sheet_map.charts(self._old) or released

    def carry(self, sheet: SavedSheet) -> None:
        for link in self._old.parts.links(sheet.path, "drawing"):
            anchors = list(self._old.parts.xml(link.target))
            charts = {anchor: self._plotted(link, anchor) for anchor in anchors}
            ours = []
            for anchor in sorted(filter(charts.get, anchors), key=_id):  # a copy has a later id
                is_marked = _is_marked(anchor) or not self._has_marks
                if is_marked and (sheet.title, charts[anchor]) in self._unfound:
                    self._unfound.remove((sheet.title, str(charts[anchor])))
                    ours.append(anchor)
            own = [anchor for anchor in anchors if anchor not in ours]
            if own and sheet.title in self._copier.new:
                self._copy(sheet, link, own, anchors.index(ours[0]) if ours else 0)
            else:
                for anchor in own:
                    self._copier.notices.add(Notice.LOST, sheet.title, _described(anchor))

    @cached_property
    def _has_marks(self) -> bool:
        return any(_is_marked(a) for s in self._old.sheets for d in s.linked("drawing") for a in d)

    @cached_property
    def _names(self) -> dict[Range | None, str]:
        series = {name for _, names in self._unfound for name in names.split(",")}
        blocks = sheet_map.read(self._old, series) or format_1.read(self._old)
        return {area: f"{b.name}_{key}" for b in blocks for key, area in b.columns.items()}

    def _plotted(self, drawing: Link, anchor: Element) -> str | None:
        """The names of a chart's series, as the Map sheet gives them."""
        ids = [chart.get(LINK_ID) for chart in anchor.iterfind("{*}graphicFrame//{*}chart")]
        links = [link for link in self._old.parts.links(drawing.target, "chart") if link.id in ids]
        if not links:
            return None
        series = self._old.parts.xml(links[0].target).iter("{*}val", "{*}yVal")
        texts = (values.findtext(".//{*}f") or "0" for values in series)
        areas = (self._old.range(tokens.split(text)[0]) for text in texts)
        return ",".join(self._names.get(area, sheet_map.UNNAMED) for area in areas)

    def _copy(self, sheet: SavedSheet, link: Link, own: list[Element], behind: int) -> None:
        """The first `behind` of them lay behind our charts."""
        copier, target, home = self._copier, self._copier.new.parts, self._copier.new[sheet.title]
        if not target.links(home.path, "drawing"):
            path = target.free("xl/drawings/drawing1.xml")
            root = own[0].getparent()
            target.put(
                path,
                root.makeelement(root.tag, nsmap=root.nsmap),
                self._old.parts.type_of(link.target),
            )
            id_ = target.link(home.path, link._replace(id="", target=path))
            markup.section(home.root, "drawing").set(LINK_ID, id_)
        path = target.links(home.path, "drawing")[0].target
        root, copies = target.xml(path), [markup.portable(anchor) for anchor in own]
        taken = {shape.get("id") for copy in copies for shape in copy.iter("{*}cNvPr")}
        free = (str(n) for n in itertools.count(1) if str(n) not in taken)
        for shape in root.iter("{*}cNvPr"):  # ours give way, as controls and connectors hold ids
            shape.set("id", next(free))
        for copy in copies:
            if _is_marked(copy):
                copier.notices.add(Notice.CHART_ADOPTED, sheet.title, _cell_under(copy))
                copy.find(".//{*}cNvPr").set("name", f"Chart {_id(copy)}")
            copier.rewrite(copy, sheet.title, "a shape")
            copier.relink(copy, link.target, path, sheet.title)
        root[:] = [*copies[:behind], *root, *copies[behind:]]


def _id(anchor: Element) -> int:
    return next((int(shape.get("id")) for shape in anchor.iter("{*}cNvPr")), 0)


def _is_marked(anchor: Element) -> bool:
    shapes = anchor.iterfind("{*}graphicFrame/*/{*}cNvPr")
    return any(shape.get("name", "").startswith(CHART_MARK) for shape in shapes)


def _cell_under(anchor: Element) -> str:
    row, column = (int(anchor.findtext(f".//{{*}}from/{{*}}{n}", "0")) + 1 for n in ("row", "col"))
    return name_of((row, column))


def _described(anchor: Element) -> str:
    return f"the chart, picture or shape at {_cell_under(anchor)}"
