"""Puts a job's results, notes and problems in reading order."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from harvest_xl import __version__, jobs
from harvest_xl.records.account import Account
from harvest_xl.records.options import Options
from harvest_xl.records.report import Note, Question, Topic, year_spans
from harvest_xl.window.widgets import Passage

_MOST_PROBLEMS = 200


def decision(plan: jobs.Plan) -> Iterator[Passage]:
    yield "heading", "The decision"
    if plan.note:
        yield "aside", plan.note
    for region, words in plan.decisions.items():
        yield from (("name", region), ("answer", words), ("gap", ""))
    if plan.total and len(plan.decisions) > 1:
        yield from (("total", plan.total), ("gap", ""))


def empty() -> Iterator[Passage]:
    yield "name", "It has no records yet."
    yield (
        "answer",
        "Press Open plan and fill in the yellow cells, or press Back to add files to it.",
    )


def handouts(count: int, folder: Path) -> Iterator[Passage]:
    yield "name", f"{count:,} handout{'s' * (count != 1)} in the folder “{folder.name}”"
    yield "answer", "Send each grower their own file. It needs no add-in, and opens on a phone."
    yield "gap", ""


def status(status: jobs.Status) -> Iterator[Passage]:
    if status.note:
        yield "aside", status.note
    for region, lines in status.answers.items():
        yield "name", f"{region}, at the end of {status.on}"
        yield from (("answer", line) for line in lines)
        yield "gap", ""
    yield "plain", "Press Open status for the growers’ rates and the yellow cells."


def finished(result: Iterable[Passage], notes: Sequence[Note]) -> Iterator[Passage]:
    def on(topic: Topic) -> list[str]:
        return [note for note in dict.fromkeys(notes) if note.topic is topic]

    yield from _section("alert", "What could not be kept", on(Topic.LOSS))
    yield from result
    yield from _section("alert", "Check before you act", on(Topic.DOUBT))
    yield from _section("heading", "What changed", on(Topic.CHANGE))
    yield from _section("heading", "Notes", on(Topic.RECALLED) + on(Topic.REMARK))


def problems(causes: Sequence[str], notes: Sequence[Note]) -> Iterator[Passage]:
    shown = list(causes[:_MOST_PROBLEMS])
    if more := len(causes) - len(shown):
        shown.append(f"... and {more:,} more.")
    yield from _section("alert", "What to put right", shown)
    # How a file was read may explain a problem. Nothing was lost or changed, as nothing was saved.
    remarks = [n for n in dict.fromkeys(notes) if n.topic in (Topic.RECALLED, Topic.REMARK)]
    yield from _section("heading", "Notes", remarks)


def in_use(cause: str) -> Iterator[Passage]:
    yield from (("name", "Close it, then press Try again."), ("answer", cause), ("gap", ""))


def fault(details: str) -> Iterator[Passage]:
    yield "alert", "Something unexpected went wrong"
    yield "plain", "No file was left half written. If it happens again, report it with this text:"
    yield "plain", f"harvest-xl {__version__}\n{details}"


def question(questions: Sequence[Question]) -> tuple[str, str]:
    """The first question's words, and a caution if its answer would settle another too."""
    first, *rest = questions

    def settled(asked: Question) -> Options:
        return Options().answered(asked, next(iter(asked.choices.values())))

    def overwrites(other: Question) -> bool:
        both = settled(other).answered(first, next(iter(first.choices.values())))
        return other.option == first.option and both == settled(first)

    shared = [other.prompt for other in rest if overwrites(other)]
    caution = (
        f"Your answer will also be taken for {len(shared):,} more like it, such as this: "
        f"{shared[0]}\nIf the answers differ, press Cancel and add those files one at a time."
        if shared
        else ""
    )
    return first.prompt, caution


def choices(question: Question) -> list[str]:
    """A column's name comes with a few of its values."""
    samples = question.samples
    return [f"{own}:  {samples[own]}" if samples.get(own) else own for own in question.choices]


def in_brief(account: Account, units: str) -> str:
    if account.problems:
        return f"{account.name}:  needs {'an answer' if account.questions else 'putting right'}"
    if not account.kind:
        return f"{account.name}:  not read"
    parts = [account.kind, year_spans({*account.tons, *account.frosts})]
    parts += [f"{account.weight:,.0f} {units}"] * bool(account.weight)
    return f"{account.name}:  {', '.join(filter(None, parts))}" + "  (check)" * bool(account.doubts)


def shortened(text: str, paths: Iterable[Path]) -> str:
    """Calls files by their names alone, unless two have the same name."""
    paths = set(paths)
    if len({path.name for path in paths}) == len(paths):
        folders = {f"{path.parent}{os.sep}" for path in paths if path.parent.name}
        for folder in sorted(folders, key=len, reverse=True):
            text = text.replace(folder, "")
    return text


def _section(tag: str, title: str, items: Sequence[str]) -> Iterator[Passage]:
    if items:
        yield from (("gap", ""), (tag, title))
        yield "item", "\n".join(f"•\t{item}" for item in items)
        yield "gap", ""
