"""One grower's page. It is built from nothing but that grower's row and the region's terms."""

from dataclasses import replace
from datetime import date
from functools import lru_cache

from harvest_xl.model.domain import POSITIVE
from harvest_xl.model.rules import WEEK
from harvest_xl.records import limits
from harvest_xl.records.returned.seal import FIGURES_HEADING, Seal, crop_of
from harvest_xl.workbook.handouts import arithmetic
from harvest_xl.workbook.handouts.arithmetic import CHANGED, COMPARED, READY
from harvest_xl.workbook.handouts.terms import Offer, Terms
from harvest_xl.workbook.kit import charts, controls, package, theme
from harvest_xl.workbook.kit.charts import Axis, Line
from harvest_xl.workbook.kit.layout import Area, Book, Sheet
from harvest_xl.workbook.kit.phrases import (
    capitalised,
    cases,
    choose,
    fixed,
    money,
    say,
    significant,
    when,
)
from harvest_xl.workbook.refusal import errors_refused

SHEET = "Your harvest"
CHART = "chart_place"
_ENTRIES = {"acres": "your_acres", "yield": "your_yield", "tons": "your_crop"}
_WARNED = "the figures behind it are not sure"
_LACKING = "The cooperative's plan lacks the figures to say."
_NET = " after running costs"
_NEVER = 1e-6  # below this chance, the loss in such a year is 0 / 0


def build(grower: Seal, terms: Terms) -> package.Built:
    """Fills in a form that is laid out once a region, as the layout takes longer than the rest."""
    typed = {_ENTRIES[key]: value for key, value in grower.figures.items()}
    crop = crop_of(grower.figures)
    entries: dict[str, str | float] = {
        "name": grower.grower,
        "region": grower.region,
        "seal": str(grower),
        "planned_crop": crop,
    }
    with errors_refused():
        return _form(terms, tuple(typed), crop > 0).finish(entries | typed)


@lru_cache(2 * limits.REGIONS)
def _form(terms: Terms, entries: tuple[str, ...], has_crop: bool) -> package.Draft:
    title = f"Your {terms.year} harvest plan" if terms.year else "Your harvest plan"
    book = Book(title)
    page = book.add_sheet(SHEET, [33, 14])  # as wide as a phone
    page.print_on(1)
    page.ws.print_options.horizontalCentered = True
    arithmetic.write(book, terms, entries)
    page.text(title, theme.TITLE)
    page.text(None, replace(theme.HEADING, wrap=True), name="name")
    page.text(None, theme.NOTE, name="region")
    _rate(page, terms, has_crop)
    _figures(page, terms, entries)
    if has_crop:
        _risk(page, terms)
    if has_crop and terms.offer:
        page.heading("Would a bigger plant pay?")
        _line(page, _offer(terms, terms.offer))
    if note := dict(terms.words)["plan_note"]:
        page.gap()
        page.put_text(page.row, 1, note, replace(theme.NOTE, size=8), len(page.widths))
    return package.Draft(book)


def _line(page: Sheet, template: str, style: theme.Style = theme.PROSE) -> None:
    page.text("=" + cases((READY, say(template))), style)


def _tons(x: str) -> str:
    """Three figures or more, so that the rate times the days is seen to give the crop."""
    return fixed(x, f"MAX(2-INT(LOG10({x})),0)") + " `weight_units`"


def _days(x: str, terms: Terms) -> str:
    return fixed(x, f"1+({x}<10)+({x}<1)") + (" working days" if terms.week < WEEK else " days")


def _often(chance: str) -> str:
    return choose(
        (f"{chance}<0.01", "less than 1 year in 100"),
        (f"{chance}<0.28", f"about 1 year in {fixed(f'1/{chance}')}"),
        (f"{chance}<0.95", f"about {fixed(f'10*{chance}')} years in 10"),
        otherwise="nearly every year",
    )


def _date(day: date) -> str:
    return f"{day.day} {day:%B}"


def _rate(page: Sheet, terms: Terms, has_crop: bool) -> None:
    order = "With a bigger plant, pick" if terms.today else "Pick"
    answer = when(
        READY,
        when(CHANGED, "If the cooperative agrees, pick", order)
        + f" {_tons('crop/planned_days')} a day for {_days('planned_days', terms)}.",
        "Type a number above 0 in each yellow cell to see your plan."
        if has_crop
        else "The plan has no crop for you. If you expect one, tell the cooperative.",
    )
    page.text(f"={say(answer)}", replace(theme.ANSWER, size=14), lines=2)
    page.gap()
    if terms.today:
        _line(
            page,
            "The cooperative's plant is too small for this. Until it has a bigger one, you "
            f"can pick only {_tons('crop/today_days')} a day, which takes "
            f"{_days('today_days', terms)}, and `season_end` comes first {_often('today_caught')}.",
            theme.WARNING,
        )
    elif not terms.owned:
        _line(
            page,
            "This assumes a plant that may not be built yet. Ask the cooperative before you "
            "count on it.",
            theme.WARNING,
        )
    words = f"That rate brings in your crop of about {_tons('crop')}."
    if terms.today:
        words = f"Either way, your crop is about {_tons('crop')}."
    if terms.dates:
        start, finish = map(_date, terms.dates)
        week = f"At {terms.week:g} days a week" if terms.week < WEEK else "With no days off"
        words += (
            f" Picking usually starts about {start}. {week}, you would finish about "
            f"{finish}{' with the bigger plant' * bool(terms.today)}."
        )
    if terms.reserved:
        words += " Part of your rate is booked ahead, and the rest is given out day by day."
    if has_crop:
        _line(page, words)


def _figures(page: Sheet, terms: Terms, entries: tuple[str, ...]) -> None:
    page.heading(FIGURES_HEADING)
    for entry in entries:
        label, shown = {
            "your_acres": ("Your {area_units}", theme.GENERAL),
            "your_yield": ("Your yield, in {weight_units} per {area_unit}", "#,##0.0##"),
            "your_crop": ("Your crop, in {weight_units}", theme.GENERAL),
        }[entry]
        controls.number_input(page, entry, label.format(**dict(terms.words)), None, POSITIVE, shown)
    words = when(
        COMPARED,
        "Send this file back to the cooperative. Until it agrees, your rate stays at "
        f"{_tons('planned_crop/planned_days')} a day. That takes "
        f"{_days('planned_days*crop/planned_crop', terms)}, and `season_end` comes first "
        f"{_often('kept_caught')}.",
        "Your daily rate follows your crop. If a figure is wrong, correct it and send this back, "
        "or tell the cooperative.",
    )
    page.text(f"={say(words)}", replace(theme.NOTE, vertical="center"), lines=4)


def _risk(page: Sheet, terms: Terms) -> None:
    page.heading("Your risk with the bigger plant" if terms.today else "Your risk")
    words = f"{capitalised('season_end')} comes before you finish {_often('caught')}."
    if terms.pace.caught > _NEVER:
        bad = "crop*lost/caught"
        words += f" In such a year you lose about {significant(bad, 3)} `weight_units` on average"
        if terms.crop_value:
            words += (
                f", worth {money(f'{bad}*crop_value')}{_NET * terms.is_net}. Spread over all "
                f"years, that is {money('crop*lost*crop_value')} a year"
            )
        words += "."
    words += " All growers in your region share the same risk."
    if terms.endless:
        words += " This counts only `season_end`: your crop may spoil first. Ask the cooperative."
    if terms.rough:
        words += " These figures are rough: they rest on guesses or on few records."
    _line(page, words)
    years = Line("band_years_header", "band_label", "band_years", theme.PLUM)
    page.book.name(CHART, Area(SHEET, page.row, 1, page.row, 1), define=False)
    charts.tally(page, "chart_title", Axis("chart_axis"), Axis("Years in 100", low=0), years, 11)


def _offer(terms: Terms, offer: Offer) -> str:
    than = "today's" if terms.owned else "the one assumed here"
    if offer.after_order:
        than += " with what is on order"
    bigger = f"{offer.bigger:.{int(offer.bigger < 0.02)}%}"
    plant = f"plant that can `work_word` {bigger} more a day than {than}"
    saved = f"{significant('crop*saved', 3)} `weight_units`"
    if terms.crop_value:
        saved = f"{money('crop*saved*crop_value')} of crop"
    saves = f"would save you about {saved} a year, on average"
    if offer.shrinking:
        saves += ", and less as crops shrink" if offer.due else ", as crops shrink"
    ready = f"From {offer.year}" if offer.year else "Once built,"
    if terms.endless and not offer.due:
        return _LACKING
    if offer.due:
        words = f"{_yes(offer)} The cooperative's plan calls for a {plant}. {ready} it {saves}."
    else:
        words = f"{_not_now(offer)} {ready} a {plant} {saves}."
    if offer.charge is not None:
        words += f" Shared by crop, it would cost you {money('crop*charge')} a year."
    if offer.risk is not None:
        odds = f"about {offer.risk}" if offer.risk else "less than 1"
        words += f" The odds that it never earns that back are {odds} in 10."
    if terms.used is not None:
        words += (
            f" The cooperative plans to use only {terms.used:.0%} of today's plant, and this "
            "saving is on top of using all of it."
        )
    return words


def _yes(offer: Offer) -> str:
    """Never surer than the board's own headline."""
    if offer.close:
        return "Probably, but it is a close call."
    return f"Probably, but {_WARNED}." if offer.warned else "Yes, on average."


def _not_now(offer: Offer) -> str:
    if offer.charge is None:
        return _LACKING
    but = ", but it is a close call" if offer.close else f", but {_WARNED}" * offer.warned
    if offer.later:
        return f"Not yet{but}. The cooperative's plan enlarges the plant later, if crops grow."
    verdict = "Probably not" if but else "No"
    keeps = "adds nothing to what is on order" if offer.after_order else "keeps today's plant"
    return f"{verdict}{but}. The cooperative's plan {keeps}."
