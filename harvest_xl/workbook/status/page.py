"""A region's page: the answer, what would help, the chart, and each grower's rate."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from harvest_xl.model.domain import NOT_NEGATIVE, POSITIVE
from harvest_xl.workbook.kit import charts, controls, theme
from harvest_xl.workbook.kit.charts import Axis, Line
from harvest_xl.workbook.kit.layout import Column, Sheet, guarded
from harvest_xl.workbook.kit.phrases import capitalised, say, when
from harvest_xl.workbook.status import sentences, working
from harvest_xl.workbook.status.harvests import Grower, Harvest
from harvest_xl.workbook.status.typed import Typed

WIDTHS = (18, 9.5, 8, 7, 8.5, 9.5)  # to fit a phone
BULLET = "• "
_SIGNED = "+#,##0.0;-#,##0.0;0.0"


def write(page: Sheet, work: Sheet, harvest: Harvest, typed: Typed) -> None:
    """Lays out both sheets, as each reads the other."""
    entries = {grower.name: typed.take(harvest, "crop", grower.name) for grower in harvest.growers}
    growers = sorted(harvest.growers, key=lambda grower: _progress(grower, entries[grower.name]))
    growers = growers or [Grower("")]
    teams = [" / ".join(grower.harvesters) or "(none named)" for grower in growers]
    machines = {team: number for number, team in enumerate(dict.fromkeys(teams), 1)}
    working.write(work, harvest, growers, [machines[team] for team in teams])

    page.ws.print_options.horizontalCentered = True
    _answer(page, work, harvest, [*typed.missing_loads(harvest), *harvest.doubts])
    page.heading("What would help")
    _list(page, work, "remedies", "remedy", [*sentences.remedies()], theme.PROSE)
    page.text("=" + say(f"{sentences.about_remedies()} {sentences.value()}"), theme.NOTE, lines=3)
    _figures(page, harvest, typed)
    page.gap()
    page.page_break()
    _chart(page, work, harvest)
    page.heading("Growers, furthest behind first")
    page.text("=" + say(sentences.sharing()), theme.NOTE, lines=4)
    _growers(page, growers, [entries.get(grower.name) for grower in growers])
    if any(grower.harvesters for grower in growers):
        page.heading("By harvester")
        _harvesters(page, list(machines))


def _progress(grower: Grower, typed: Any) -> tuple[float, str]:
    """The share of their crop that is in. Those with no crop come last."""
    crop = typed if isinstance(typed, int | float) and typed >= 0 else grower.planned
    return grower.delivered / crop if crop else float("inf"), grower.name


def _words(page: Sheet, name: str, words: str, style: theme.Style) -> None:
    """A line that may hold users' text."""
    page.text(None, style, name=name)
    page.put_text(page.row - 1, 1, words, style, len(page.widths))


def _list(
    page: Sheet, work: Sheet, name: str, each: str, templates: Sequence[str], style: theme.Style
) -> None:
    """Sentences, a line each for those that apply. One formula could not hold them all."""
    names = [f"{each}{number}" for number in range(1, len(templates) + 1)]
    for own, template in zip(names, templates, strict=True):
        work.value(own, own.title(), "=" + say(template))
    lines = "&".join(f'IF({own}="","",CHAR(10)&"{BULLET}"&{own})' for own in names)
    page.text(f"=MID({lines},2,2000)", style, lines=4, name=name)


def _answer(page: Sheet, work: Sheet, harvest: Harvest, doubts: list[str]) -> None:
    page.text("Will we finish?", theme.TITLE)
    _words(page, "region", harvest.region, replace(theme.HEADING, wrap=True))
    as_of = f"At the end of {sentences.day('today')} `YEAR(today)`. `plan_note`"
    page.text("=" + say(as_of), theme.NOTE)
    if doubts:
        _words(page, "doubts", "\n".join(doubts), theme.WARNING)
    page.text("=" + say(sentences.answer()), theme.ANSWER, lines=5, name="answer")
    pace = replace(theme.ANSWER, size=11, bold=False)
    page.text("=" + say(sentences.at_pace()), pace, lines=3, name="at_pace")
    page.text("=" + say(sentences.basis(harvest)), theme.NOTE, lines=2, name="basis")
    cautions = [sentences.overdue(harvest), *sentences.cautions()]
    _list(page, work, "cautions", "caution", cautions, replace(theme.WARNING, bold=False))


def _chart(page: Sheet, work: Sheet, harvest: Harvest) -> None:
    def words(name: str, template: str) -> str:
        work.value(name, "On the chart", "=" + say(template))
        return name

    def line(name: str, label: str, colour: str, dash: str, width: float = 2) -> Line:
        return Line(words(f"{name}_label", label), f"{name}_x", f"{name}_y", colour, dash, width)

    lines = [
        line("so_far", "Delivered", theme.PLUM, "solid", 2.5),
        line("plant_line", "Plant full" + when('plant_rate=""', " (no rate)"), theme.GREEN, "dash"),
        line("pace_line", "Recent pace", theme.ORANGE, "sysDot"),
    ]
    looks = ((theme.SKY, "sysDash", 1), (theme.BLUE, "solid", 1), (theme.INK, "lgDashDot", 1))
    if harvest.frost.has_odds:
        for n, look in zip(working.FROST_MARKS, looks, strict=True):
            lines.append(line(f"mark{n}", f"{capitalised('season_end')} by then: {n} in 10", *look))
    if "longest_season" in harvest.figures:
        lines.append(line("closing", "Longest season", theme.RED, "solid"))
    charts.scatter(
        page,
        words("chart_title", sentences.chart_title(harvest)),
        Axis("Day", "d mmm", low=working.chart_start(harvest)),
        Axis(words("chart_axis", f"{capitalised('weight_units')} so far"), low=0),
        lines,
        rows=17,
    )


def _figures(page: Sheet, harvest: Harvest, typed: Typed) -> None:
    page.heading("If you know better")
    for figure, label in (
        ("crop", "Whole crop now expected, in `weight_units`"),
        ("rate", "Plant's rate, in `weight_units` a working day"),
    ):
        entry = typed.take(harvest, figure)
        name, last = f"typed_{figure}", len(WIDTHS)
        controls.number_input(page, name, "=" + say(label), entry, POSITIVE, at=last)
    page.text(
        "Yellow cells are kept for the next run, once you save. Clear one to go back.", theme.NOTE
    )


def _growers(page: Sheet, growers: Sequence[Grower], entries: Sequence[Any]) -> None:
    columns = [
        Column("name", "Grower", None),
        Column(
            "delivered",
            "Delivered",
            [g.delivered if g.name else None for g in growers],
            theme.AMOUNT,
        ),
        Column("left", "Left", "=[share.left]", theme.AMOUNT),
        Column("rate", "Rate", "=[share.rate]", theme.AMOUNT, style=theme.STRONG),
        Column("extra", "From reserve", "=[share.extra]", _SIGNED),
        Column("typed", "Crop expected", None, theme.GENERAL),
    ]
    table = page.table("grower", len(growers), columns)
    page.ws.print_title_rows = f"{table.first - 1}:{table.first - 1}"
    for index, (grower, entry) in enumerate(zip(growers, entries, strict=True)):
        if grower.name:
            page.put_text(*table.cell("name", index), grower.name, theme.CELL_PROSE)
            page.put_text(*table.cell("typed", index), entry, theme.INPUT.showing(theme.GENERAL))
    controls.validate_number(
        page, table.area("typed").address.replace("$", ""), "This", NOT_NEGATIVE
    )
    controls.rule_filled_rows(page, table, "name")


def _harvesters(page: Sheet, names: Sequence[str]) -> None:
    def total(column: str) -> list[str]:
        return [f"=SUMIF(share_machine,{n},{column})" for n in range(1, len(names) + 1)]

    def if_known(column: str) -> list[str]:
        """Blank where none of its growers has a crop, as 0 would say that they are done."""
        pairs = zip(total("share_crop"), total(column), strict=True)
        return [f'=IF({crop[1:]}>0,{own[1:]},"")' for crop, own in pairs]

    columns = [
        Column("name", "Harvester", None),
        Column("delivered", "Delivered", total("grower_delivered"), theme.AMOUNT),
        Column("left", "Left", if_known("share_left"), theme.AMOUNT),
        *guarded(
            "COUNT(share_rate)>0",
            Column("rate", "Rate", if_known("share_rate"), theme.AMOUNT, style=theme.STRONG),
            Column("extra", "From reserve", if_known("share_extra"), _SIGNED),
        ),
    ]
    table = page.table("harvester", len(names), columns)
    for index, name in enumerate(names):
        page.put_text(*table.cell("name", index), name, theme.CELL_PROSE)
    controls.rule_filled_rows(page, table, "name")
