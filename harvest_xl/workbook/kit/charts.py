"""Native charts over named areas, with every option that openpyxl would leave to chance."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from openpyxl.chart import BarChart, ScatterChart
from openpyxl.chart.data_source import (
    AxDataSource,
    NumDataSource,
    NumRef,
    StrRef,
)
from openpyxl.chart.label import DataLabelList
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series, SeriesLabel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.spreadsheet_drawing import AnchorMarker, TwoCellAnchor
from openpyxl.drawing.text import (
    CharacterProperties,
    Font,
    Paragraph,
    ParagraphProperties,
    RegularTextRun,
    RichTextProperties,
)

from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Area, Book, Sheet

_EMU_A_POINT = 12700
_UPRIGHT = -5400000
_OTHER_LABELS = ("showLegendKey", "showCatName", "showSerName", "showPercent", "showBubbleSize")


@dataclass(frozen=True)
class Line:
    """A series. `label`, `x` and `y` are names of areas."""

    label: str
    x: str
    y: str
    colour: str
    dash: Any = "solid"  # None for markers alone
    width: float = 2
    marker: Any = "none"


@dataclass(frozen=True)
class Axis:
    title: str  # the words, or the name of a cell that holds them
    number_format: str = theme.WHOLE
    low: float | None = None
    high: float | None = None


def with_data(xml: bytes, book: Book, read: Callable[[Area], list[Any]]) -> bytes:
    """A chart's XML with the values stored beside each reference."""

    def stored(reference: re.Match[str]) -> str:
        kind, values = reference[1], read(book.charted[reference[2]])
        points = "".join(
            f'<pt idx="{index}"><v>{escape(str(value))}</v></pt>'
            for index, value in enumerate(values)
            if kind == "str" or not isinstance(value, str)
        )
        return f'{reference[0]}<{kind}Cache><ptCount val="{len(values)}"/>{points}</{kind}Cache>'

    return re.sub(r"<(num|str)Ref><f>([^<]*)</f>", stored, xml.decode()).encode()


def _refer(sheet: Sheet, name: str) -> str:
    area = sheet.book.areas[name]
    sheet.book.charted[str(area)] = area
    return str(area)


def scatter(
    sheet: Sheet,
    title: str,
    x: Axis,
    y: Axis,
    lines: Sequence[Line],
    rows: int = 16,
    columns: tuple[int, int] | None = None,
) -> None:
    """A chart across the page, or across `columns`. One that ends short leaves room for another."""
    chart: Any = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    for line in lines:
        series = _series(sheet, chart, line)
        series.xVal = AxDataSource(numRef=NumRef(f=_refer(sheet, line.x)))
        series.yVal = NumDataSource(NumRef(f=_refer(sheet, line.y)))
        series.smooth = False
        series.graphicalProperties = _stroke(line.colour, line.width, line.dash)
        series.marker = Marker(line.marker, 6, GraphicalProperties(solidFill=line.colour))
        series.marker.graphicalProperties.line.solidFill = line.colour
    chart.x_axis.majorGridlines = None
    chart.x_axis.crossBetween = chart.y_axis.crossBetween = "midCat"
    _finish(sheet, chart, title, x, y, rows, columns)


def bars(
    sheet: Sheet, title: str, x: Axis, y: Axis, lines: Sequence[Line], rows: int, stacked: bool
) -> Any:
    grouping: Any = "stacked" if stacked else "clustered"
    chart = BarChart(gapWidth=60, overlap=100 * stacked, grouping=grouping, varyColors=False)
    for line in lines:
        _bar_series(sheet, chart, line)
    _finish(sheet, chart, title, x, y, rows, None)
    return chart


def level_bars(
    sheet: Sheet, title: str, x: Axis, y: Axis, lines: Sequence[Line], rows: int, stacked: bool
) -> Any:
    """Bars that run left or right from 0, from the top down. Long labels fit beside them."""
    chart = bars(sheet, title, x, y, lines, rows, stacked)
    chart.barDir, chart.gapWidth = "bar", 40
    chart.x_axis.scaling.orientation, chart.x_axis.crosses = "maxMin", "autoZero"
    chart.y_axis.crosses, chart.y_axis.tickLblPos = "max", "nextTo"
    for axis, spec, position, turn in ((chart.x_axis, x, "l", _UPRIGHT), (chart.y_axis, y, "b", 0)):
        axis.axPos, axis.title = position, _title(sheet, spec.title, 9, turn)
    return chart


def tally(sheet: Sheet, title: str, x: Axis, y: Axis, line: Line, rows: int) -> None:
    """Level bars of one series, each with its figure."""
    chart = level_bars(sheet, title, x, y, [line], rows, stacked=False)
    chart.legend = chart.y_axis.majorGridlines = None
    chart.series[0].dLbls = DataLabelList(
        txPr=_lettering(10), dLblPos="outEnd", showVal=True, **dict.fromkeys(_OTHER_LABELS, False)
    )


def _bar_series(sheet: Sheet, chart: Any, line: Line) -> None:
    series = _series(sheet, chart, line)
    series.cat = AxDataSource(strRef=StrRef(f=_refer(sheet, line.x)))
    series.val = NumDataSource(NumRef(f=_refer(sheet, line.y)))
    series.graphicalProperties = GraphicalProperties(solidFill=line.colour)
    series.invertIfNegative = False
    chart.y_axis.crossBetween = "between"


def _series(sheet: Sheet, chart: Any, line: Line) -> Any:
    index = len(chart.series)
    series = Series(idx=index, order=index, tx=SeriesLabel(StrRef(f=_refer(sheet, line.label))))
    chart.series.append(series)
    return series


def _finish(
    sheet: Sheet,
    chart: Any,
    title: str,
    x: Axis,
    y: Axis,
    rows: int,
    columns: tuple[int, int] | None,
) -> None:
    chart.title = _title(sheet, title, 12, 0)
    chart.roundedCorners = False
    chart.graphical_properties = _stroke(theme.RULE, 0.75)
    chart.legend.position, chart.legend.overlay = "b", False
    chart.legend.txPr = _lettering(9)
    chart.y_axis.majorGridlines.spPr = _stroke(theme.RULE, 0.5)
    for axis, spec, position, turn in ((chart.x_axis, x, "b", 0), (chart.y_axis, y, "l", _UPRIGHT)):
        axis.delete, axis.axPos, axis.tickLblPos, axis.crosses = False, position, "low", "min"
        axis.title = _title(sheet, spec.title, 9, turn)
        axis.number_format = spec.number_format
        axis.numFmt.sourceLinked = False
        axis.scaling.min, axis.scaling.max = spec.low, spec.high
        axis.txPr, axis.spPr = _lettering(9), _stroke(theme.MUTED, 0.75)
    left, right = columns or (1, len(sheet.widths))
    top = sheet.row - 1
    chart.anchor = TwoCellAnchor(
        "twoCell", AnchorMarker(col=left - 1, row=top), AnchorMarker(col=right, row=top + rows)
    )
    sheet.ws.add_chart(chart)
    if right == len(sheet.widths):
        sheet.row += rows


def _stroke(colour: str, width: float, dash: Any = "solid") -> GraphicalProperties:
    if dash is None:
        return GraphicalProperties(ln=LineProperties(noFill=True))
    points = int(width * _EMU_A_POINT)
    return GraphicalProperties(ln=LineProperties(w=points, solidFill=colour, prstDash=dash))


def _lettering(size: int, turn: int | None = None, words: str | None = None) -> RichText:
    look = CharacterProperties(
        sz=size * 100, b=size > 10, solidFill=theme.INK, latin=Font(theme.FONT)
    )
    paragraph = Paragraph(pPr=ParagraphProperties(defRPr=look))
    paragraph.r = [RegularTextRun(look, words)] if words else []
    return RichText(RichTextProperties(rot=turn), p=[paragraph])


def _title(sheet: Sheet, words: str, size: int, turn: int) -> Title:
    if words in sheet.book.areas:
        text = Text(strRef=StrRef(f=_refer(sheet, words)))
        text.rich = None
        return Title(text, overlay=False, txPr=_lettering(size, turn))
    return Title(Text(rich=_lettering(size, turn, words)), overlay=False)
