"""The planner's year, as a path from page to page."""

import tkinter as tk
import traceback
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from tkinter import ttk
from typing import Any

from harvest_xl.records.options import Options
from harvest_xl.records.report import InputError, Question
from harvest_xl.saving import InUseError
from harvest_xl.window import file_dialogs, look, pages, tasks, telling
from harvest_xl.window.corrections import Corrections
from harvest_xl.window.desktop import Opener
from harvest_xl.window.files_page import FilesPage
from harvest_xl.window.tasks import Task
from harvest_xl.window.widgets import Action, Page, Passage
from harvest_xl.window.worker import Fault, Outcome, Stopped, Worker

_POLL_MILLISECONDS = 40


class Routine:
    def __init__(self, root: tk.Tk, opener: Opener, plan: Path | None, action: str | None) -> None:
        self.root, self.opener, self.plan, self.action = root, opener, plan, action
        self.files: list[Path] = []  # chosen, and not yet in the plan
        self.tickets: list[Path] = []  # of a harvest under way, which must not go into the plan
        self.corrections = Corrections()
        self.corrected: tuple[Path, ...] = ()  # the files that they were made on
        self.page: Page | None = None
        self.worker: Worker | None = None
        self.closing = False

        look.apply(root)
        root.protocol("WM_DELETE_WINDOW", self.close)
        root.createcommand("tk::mac::Quit", self.close)
        root.report_callback_exception = self._own_fault
        for key in ("<Return>", "<KP_Enter>"):
            root.bind(key, self._enter)
        root.bind(
            "<Escape>", lambda _: self.page and self.page.escape and self.page.escape.invoke()
        )
        if action == "new":
            self.new_plan()
        elif plan:
            self.show_plan(action)
        else:
            self.welcome()

    def welcome(self) -> None:
        self.plan, self.files, self.tickets = None, [], []
        self._show(pages.welcome(self.root, self.choose_plan, self.new_plan))

    def choose_plan(self) -> None:
        if plan := file_dialogs.plan(self.root):
            self.plan = plan
            self.show_plan()

    def new_plan(self) -> None:
        self.plan = None
        show = partial(self.show_files, "new")
        self._show(pages.new_plan(self.root, self.files, show, self.start, self.welcome))

    def show_plan(self, action: str | None = None) -> None:
        if not (plan := self.plan):
            return self.new_plan()
        show = partial(self.show_files, action)
        if action == "status":
            return self._show(
                pages.status(self.root, plan, self.tickets, show, self.start, self.show_plan)
            )
        status = partial(self.show_plan, "status")
        onward = (show, self.start, status, partial(self._open, plan), self.welcome)
        return self._show(pages.plan(self.root, plan, self.files, action, *onward))

    def show_files(self, action: str | None) -> None:
        """Its main button is that of the page before, so a file that is fine costs no click."""
        plan, under_way = self.plan, action == "status"
        files = self.tickets if under_way else self.files

        def go_on() -> None:
            self.corrected = tuple(files)
            if plan:
                self.start((tasks.status if under_way else tasks.update)(plan, tuple(files)))
            elif new := file_dialogs.new_plan(self.root, files[0].parent):
                self.start(tasks.from_files(new, tuple(files)))

        def back() -> None:
            self.corrected = tuple(files)
            self.show_plan(action)

        onward = "Show status" if under_way else "Update plan" if plan else "Create plan…", go_on
        corrections = self._corrections_for(files)
        self._show(FilesPage(self.root, plan, files, corrections, under_way, back, onward))

    def _corrections_for(self, files: Sequence[Path]) -> Corrections:
        if tuple(files) != self.corrected:
            self.corrections.keep_for(files)
            self.corrected = tuple(files)
        return self.corrections

    def start(self, task: Task, options: Options | None = None) -> None:
        """An answer to a job's question lasts for that task alone."""
        options = options or self._corrections_for(task.files).options
        self.worker = worker = Worker(task.job(options))
        self._show(page := pages.Working(self.root, task, self.cancel))

        def watch() -> None:
            if outcome := worker.poll():
                self.worker = None
                self._ended(task, options, outcome)
            else:
                page.show(worker.progress)
                self.root.after(_POLL_MILLISECONDS, watch)

        watch()

    def cancel(self) -> None:
        if self.worker and isinstance(self.page, pages.Working):
            self.worker.cancel()
            self.page.stopping()

    def close(self) -> None:
        """A job is stopped first. If it is too late for that, its result is shown instead."""
        if self.worker:
            self.closing = True
            self.cancel()
        else:
            self.root.destroy()

    def _ended(self, task: Task, options: Options, outcome: Outcome) -> None:
        closing, self.closing = self.closing, False
        error, again = outcome.error, ("Try again", partial(self.start, task, options))
        if error is None:
            self._finished(task, outcome)
        elif closing:
            self.close()
        elif isinstance(error, Stopped):
            self._back(task, task.stopped)
        elif isinstance(error, InputError) and (asked := [q for q in error.questions if q.choices]):
            self._ask(task, options, asked)
        elif isinstance(error, InUseError):
            self._tell(task, "A file is open in another program", telling.in_use(str(error)), again)
        else:
            passages = (
                telling.fault(str(error))
                if isinstance(error, Fault)
                else telling.problems(error.args, outcome.notes)
            )
            onward: list[tuple[str, Action]] = [again]
            if isinstance(error, InputError) and any(map(Path.is_file, task.files)):
                onward.insert(0, ("Show the files", partial(self.show_files, task.action)))
            if self.plan:
                onward.insert(0, ("Open plan", partial(self._open, self.plan)))
            self._tell(task, task.failed, passages, *onward)

    def _ask(self, task: Task, options: Options, questions: Sequence[Question]) -> None:
        def answer(value: Any) -> None:
            self.start(task, options.answered(questions[0], value))

        prompt, caution = (_short(task, words) for words in telling.question(questions))
        cancel = partial(self._back, task)
        labels, values = telling.choices(questions[0]), questions[0].choices.values()
        choices = dict(zip(labels, values, strict=True))
        self._show(pages.question(self.root, prompt, caution, choices, answer, cancel))

    def _finished(self, task: Task, outcome: Outcome) -> None:
        self.plan = task.plan
        if task.action != "status":
            self.files, self.corrections = [], Corrections()
        onward: list[tuple[str, Action]]
        notes = outcome.notes
        if task.action == "handouts":
            folder = tasks.handouts_folder(task.plan)
            result = telling.handouts(outcome.result, folder)
            onward = [("Open folder", partial(self._open, folder))]
        elif task.action == "status":
            result, notes = telling.status(outcome.result), outcome.result.unsaid(notes)
            onward = [("Open status", partial(self._open, outcome.result.path))]
        else:
            is_empty = isinstance(outcome.result, Path)
            result = telling.empty() if is_empty else telling.decision(outcome.result)
            notes = notes if is_empty else outcome.result.unsaid(notes)
            onward = [("Open plan", partial(self._open, task.plan))]
        self._tell(task, task.done, telling.finished(result, notes), *onward)
        if (task.action, task.plan) == (self.action, self.opener.closed_plan):
            self.opener.reopen()

    def _tell(
        self, task: Task, title: str, passages: Iterable[Passage], *onward: tuple[str, Action]
    ) -> None:
        short = ((tag, _short(task, text)) for tag, text in passages)
        back = partial(self._back, task)
        self._show(pages.reading(self.root, title, task.plan.name, short, back, *onward))

    def _back(self, task: Task, message: str = "") -> None:
        self.show_plan(task.action)
        self._say(message)

    def _open(self, path: Path) -> None:
        try:
            self.opener.open(path)
        except OSError:
            self._say(f"{path.name} could not be opened from here. Look for it in {path.parent}.")

    def _say(self, message: str) -> None:
        if self.page:
            self.page.say(message)

    def _show(self, page: Page) -> None:
        if self.page:
            self.page.destroy()
        self.page = page
        self.root.title(f"{page.title} – harvest-xl")
        page.pack(fill="both", expand=True)
        page.first.focus_set()

    def _enter(self, event: "tk.Event[tk.Misc]") -> None:
        if isinstance(event.widget, ttk.Button):
            event.widget.invoke()
        elif self.page and self.page.enter:
            self.page.enter.invoke()

    def _own_fault(self, _kind: object, error: BaseException, _trace: object) -> None:
        """Tk would print it, where nobody is looking."""
        self.cancel()
        self.worker = None  # or closing would wait for a job that is no longer watched
        passages = telling.fault("".join(traceback.format_exception(error)))
        self._show(pages.reading(self.root, "That did not work", "", passages, self.welcome))


def _short(task: Task, text: str) -> str:
    return telling.shortened(text, (task.plan, *task.files))
