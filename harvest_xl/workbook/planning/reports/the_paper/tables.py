"""The tables of The paper: every region's four rates, and the chosen region's years replayed."""

from harvest_xl.workbook.kit import controls, theme
from harvest_xl.workbook.kit.layout import Column, Sheet, guarded
from harvest_xl.workbook.kit.phrases import headed, percent, say
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working.region_figures import IN_USE, OK, paper_rate

_CHOICES = {
    "average": "Average crop / season",
    "best": "Best: least cost",
    "policy": f"Policy: {percent('[model.policy]')} sure",
    "current": "Current plant",
}
_REPLAYED_RATES = ("current", "best", "policy")
_REPLAYED = "replayed>0"
_REGION = Column("region", "Region", "=[model.region_name]", style=theme.ROW_NAME)


def all_regions(sheet: Sheet, sizes: Sizes) -> None:
    sheet.heading("=" + say("Each region's rates, in `per_day`"))
    _rates(sheet, sizes)
    notes = say("`[model.on_paper]`")
    columns = [
        _REGION,
        Column("words", "", f"={notes}", guard=IN_USE, span=9, style=theme.CELL_PROSE),
    ]
    columns = guarded('[model.on_paper]<>""', *columns)
    sheet.table("paper_notes", sizes.regions, columns, header=False, lines=2)
    sheet.heading("What each leads to")
    sheet.text(
        "Recovery is the share of the crop brought in. Yearly cost is lost crop plus idle "
        "capacity, averaged over good and bad years. Penalty is the cost above the best.",
        theme.NOTE,
    )
    _choices(sheet, sizes)


def _rates(sheet: Sheet, sizes: Sizes) -> None:
    best = f'=IF({OK},[model.best_rate],"none")'
    columns = [
        _REGION,
        *guarded(
            OK,
            Column("years", "Complete years", "=[model.years]", theme.PLAIN),
            Column(
                "tons", headed("Average crop", "weight_units"), "=[model.mean_tons]", theme.AMOUNT
            ),
            Column("days", "Average season (days)", "=[model.mean_days]", theme.TENTHS),
            Column("average", "Average rate", paper_rate("average"), theme.AMOUNT),
            Column("best", "Best rate", best, theme.AMOUNT, IN_USE, style=theme.STRONG),
            Column("policy", "Policy rate", paper_rate("policy"), theme.AMOUNT),
            Column("current", "Current rate", paper_rate("current"), theme.AMOUNT),
        ),
    ]
    controls.rule_filled_rows(sheet, sheet.table("rates", sizes.regions, columns), "region")


def _choices(sheet: Sheet, sizes: Sizes) -> None:
    def each(key: str) -> list[str]:
        return [f"=[at_{choice}.{key}]" for choice in _CHOICES]

    costs = [f'=IF([model.sign]=currency&"",[at_{choice}.cost],"n/a")' for choice in _CHOICES]
    columns = guarded(
        OK,
        Column("region", "Region", "=[model.region_name]", style=theme.CELL_PROSE),
        Column("choice", "Choice", [f"={say(words)}" for words in _CHOICES.values()], span=2),
        Column("rate", headed("Rate", "per_day"), list(map(paper_rate, _CHOICES)), theme.AMOUNT),
        Column("recovery", "Expected recovery", each("recovery"), theme.FINE_PERCENT),
        Column("chance", "Chance to finish", each("chance"), theme.PERCENT),
        Column("cost", headed("Yearly cost", "currency"), costs, theme.WHOLE),
        Column("penalty", "Penalty", each("penalty"), theme.FINE_PERCENT),
    )
    rows = len(_CHOICES)
    table = sheet.table("choices", sizes.regions * rows, columns, per_region=rows)
    controls.highlight(sheet, table, "choice", "Best")
    controls.rule_filled_rows(sheet, table, "choice")


def replay(sheet: Sheet, sizes: Sizes) -> None:
    def each(formula: str) -> list[str]:
        return [formula.format(choice) for choice in _REPLAYED_RATES]

    cost = "=crop_value*[lost]+capacity_cost*[idle]"
    columns = [
        *guarded(
            _REPLAYED,
            Column("choice", "Choice", [choice.title() for choice in _REPLAYED_RATES]),
            Column(
                "rate",
                headed("Rate", "per_day"),
                each('=IF({0}_rate="","none",{0}_rate)'),
                theme.AMOUNT,
            ),
        ),
        *guarded(
            f"IF({_REPLAYED},ISNUMBER([rate]),FALSE)",
            Column(
                "finished",
                "Years finished",
                each("=COUNTIF(replay_lost_{},0)/replayed"),
                theme.PERCENT,
            ),
            Column(
                "expected", "The model predicts", each("=INDEX(at_{}_chance,picked)"), theme.PERCENT
            ),
            Column(
                "lost",
                headed("Lost a year", "weight_units"),
                each("=AVERAGE(replay_lost_{})"),
                theme.WHOLE,
            ),
            Column(
                "idle",
                headed("Idle a year", "weight_units"),
                each("=AVERAGE(replay_idle_{})"),
                theme.WHOLE,
            ),
            Column("cost", headed("Cost a year", "money_sign"), cost, theme.WHOLE),
        ),
    ]
    controls.rule_filled_rows(
        sheet, sheet.table("replays", len(_REPLAYED_RATES), columns), "choice"
    )
    sheet.text(f'=IF({_REPLAYED},"","There is nothing to replay.")', theme.NOTE)
    _replay_years(sheet, sizes)


def _replay_years(sheet: Sheet, sizes: Sizes) -> None:
    need = '=IF([days]>0,[tons]/[days],"no season")'
    columns = guarded(
        "[whole.k]<=replayed",
        Column("year", "Year", '=[whole.year]&""'),
        Column("tons", headed("Crop", "weight_units"), "=[whole.tons]", theme.AMOUNT),
        Column("days", "Season (days)", "=[whole.days]", theme.PLAIN),
        Column("need", headed("Needed", "per_day"), need, theme.AMOUNT),
    )
    for kind, gap in (("lost", "[tons]-{}*[days]"), ("idle", "{}*[days]-[tons]")):
        for choice in _REPLAYED_RATES:
            header, rate = headed(f"{kind.title()} at {choice}", "weight_units"), f"{choice}_rate"
            tons, known = f"=MAX({gap.format(rate)},0)", f"COUNT([tons],{rate})=2"
            columns.append(Column(f"{kind}_{choice}", header, tons, theme.WHOLE, known))
    controls.rule_filled_rows(sheet, sheet.table("replay", sizes.years, columns), "year")
