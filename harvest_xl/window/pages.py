"""What each page of the window shows. `routine` decides which comes next."""

import tkinter as tk
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from tkinter import ttk
from typing import Any

from harvest_xl.records.report import Progress
from harvest_xl.window import file_dialogs, tasks, widgets
from harvest_xl.window.look import space
from harvest_xl.window.tasks import Task
from harvest_xl.window.widgets import Action, Page, Passage, button, label, row

Start = Callable[[Task], None]

_UNITS = ("Tons and acres", "Tonnes and hectares")


def welcome(root: tk.Tk, choose: Action, new: Action) -> Page:
    page = Page(
        root,
        "How many tons a day should the plant press?",
        "A plan is an Excel workbook that answers from your own records. You keep the same plan "
        "from year to year.",
    )
    label(page.body, "I have a plan", "Heading", above=1)
    label(page.body, "Add this year’s records, read the decision and make the growers’ handouts.")
    page.first = button(row(page.body), "Choose a plan…", choose, main=True)
    label(page.body, "I am starting out", "Heading", above=2)
    label(page.body, "Start from the files you have, from an empty plan, or from an example.")
    button(row(page.body), "New plan", new)
    page.back("Close", root.destroy, by_escape=False)
    return page


def new_plan(root: tk.Tk, files: list[Path], show: Action, start: Start, back: Action) -> Page:
    page = Page(root, "New plan", "What should it start from?")
    source = tk.StringVar(page, "files")

    def choice(value: str, text: str) -> ttk.Frame:
        """A radio button, with room under it for what belongs to it."""
        ttk.Radiobutton(page.body, text=text, variable=source, value=value).pack(anchor="w")
        under = ttk.Frame(page.body, padding=(space(page, 1.3), 0, 0, space(page, 0.7)))
        under.pack(fill="both", expand=value == "files")
        return under

    under = choice("files", "My files")
    label(under, "Crop records, weigh tickets, daily weather, lists of growers.", "Muted")
    chosen = file_dialogs.FileList(under, files, show)
    under = choice("empty", "An empty plan, to type in")
    units = _picker(under, "Units", _UNITS, "readonly", source)
    currency = _picker(under, "Currency sign", ("$", "€", "£", "R", "CHF"), "normal", source)
    under = choice("example", "The example")
    label(under, "Made-up figures, to look around in.", "Muted")

    def create() -> None:
        if source.get() == "files" and not files:
            page.say("Add at least one file, or choose another way to start.")
        elif source.get() != "files" and files:
            page.say("The files in the list would not be read. Remove them, or choose My files.")
        elif plan := file_dialogs.new_plan(page, files[0].parent if files else None):
            if source.get() == "empty":
                start(tasks.empty(plan, units.get() == _UNITS[1], currency.get()))
            else:
                start(tasks.from_files(plan, tuple(files)))

    page.back("Back", back)
    page.forward(("Create plan…", create))
    page.first = chosen.adder
    return page


def _picker(
    parent: tk.Misc, text: str, values: tuple[str, ...], state: str, source: tk.StringVar
) -> ttk.Combobox:
    """For an empty plan only: files bring their own units."""
    ttk.Label(parent, text=text, style="Muted.TLabel").pack(side="left")
    made = ttk.Combobox(parent, values=values, width=max(map(len, values)) + 2, state="disabled")
    made.pack(side="left", padx=(space(made, 0.4), space(made, 1.2)))
    made.current(0)
    source.trace_add(
        "write", lambda *_: made.configure(state=state if source.get() == "empty" else "disabled")
    )
    return made


def plan(
    root: tk.Tk,
    path: Path,
    files: list[Path],
    action: str | None,
    show: Action,
    start: Start,
    to_status: Action,
    open_plan: Action,
    back: Action,
) -> Page:
    page = Page(root, path.name, str(path.parent))
    first, second = ttk.Frame(page.body), ttk.Frame(page.body)
    second.pack(side="bottom", fill="x")
    first.pack(fill="both", expand=True)

    label(first, "1. Update the plan", "Heading")
    label(
        first,
        "Add any new records, weigh tickets or weather, or a folder of returned handouts. "
        "What you typed in the plan is kept, and so is a backup.",
    )
    chosen = file_dialogs.FileList(first, files, show, path, folders=True)
    update = button(
        chosen.buttons, "Update plan", lambda: start(tasks.update(path, tuple(files))), main=True
    )
    update.pack(side="right", padx=0)

    def make_handouts() -> None:
        if files:
            page.say("The files in the list are not in the plan yet. Press Update plan first.")
        else:
            start(tasks.handouts(path, pdf.instate(["selected"])))

    label(second, "2. Make the growers’ handouts", "Heading", above=1.2)
    label(second, "One page for each grower, from the plan as it was last saved.")
    pdf = ttk.Checkbutton(line := row(second), text="Also as PDF, for printing")
    pdf["variable"] = "pdf"  # a variable of Tk's own, so that the tick outlasts the page
    pdf.state(["!alternate"])
    pdf.pack(side="left")
    handouts = button(line, "Make handouts", make_handouts, main=True)
    handouts.pack(side="right", padx=0)

    page.back("Another plan", back, by_escape=False)
    button(page.foot, "Open plan", open_plan).pack(side="right", padx=0)
    button(page.foot, "During the harvest…", to_status).pack(side="right")
    page.first = {"update": update, "handouts": handouts}.get(action or "", chosen.adder)
    return page


def status(
    root: tk.Tk, plan: Path, tickets: list[Path], show: Action, start: Start, back: Action
) -> Page:
    page = Page(root, "During the harvest", plan.name)
    label(
        page.body,
        "Add all of this year’s weigh tickets so far, to see whether picking will end in time and "
        "what each grower’s rate should be. The plan is not changed.",
    )
    chosen = file_dialogs.FileList(page.body, tickets, show, plan)

    def go_on() -> None:
        if tickets:
            start(tasks.status(plan, tuple(tickets)))
        else:
            page.say("Add the tickets first.")

    page.back("Back", back)
    page.forward(("Show status", go_on))
    page.first = chosen.adder
    return page


class Working(Page):
    def __init__(self, root: tk.Tk, task: Task, cancel: Action) -> None:
        super().__init__(root, task.doing, task.plan.name)
        self.stage = label(self.body, "", above=5)
        self.bar = ttk.Progressbar(row(self.body))
        self.bar.pack(fill="x")
        self.first = self.cancel = self.back("Cancel", cancel)

    def show(self, progress: Progress) -> None:
        if progress.total:
            self.stage["text"] = f"{progress.stage}: {progress.done:,} of {progress.total:,}"
            self.bar.configure(mode="determinate", value=100 * progress.done / progress.total)
        else:
            self.stage["text"] = f"{progress.stage}…"
            self.bar.configure(mode="indeterminate")
            self.bar.step(2)

    def stopping(self) -> None:
        self.cancel.state(["disabled"])
        self.cancel["text"] = "Stopping…"


def question(
    root: tk.Tk,
    prompt: str,
    caution: str,
    choices: Mapping[str, Any],
    answer: Callable[[Any], None],
    cancel: Action,
) -> Page:
    """Nothing is chosen to begin with: a hasty Enter must not give an answer."""
    page = Page(root, "A question about your files", "Choose an answer, then press Continue.")
    label(page.body, prompt)
    if caution:
        label(page.body, caution, "Alert", above=0.5)
    box = widgets.pick_one(page.body, list(choices))

    def go_on() -> None:
        if picked := widgets.selected(box):
            answer(list(choices.values())[picked[0]])
        else:
            page.say("Nothing in the list is chosen yet.")

    box.bind("<<ListboxSelect>>", lambda _: page.say(""))
    page.back("Cancel", cancel)
    page.forward(("Continue", go_on))
    page.first = box
    return page


def reading(
    root: tk.Tk,
    title: str,
    about: str,
    passages: Iterable[Passage],
    back: Action,
    *onward: tuple[str, Action],
) -> Page:
    page = Page(root, title, about)
    page.first = widgets.reading_pane(page.body, passages)
    page.back("Back", back)
    if onward:
        page.forward(*onward)
    return page
