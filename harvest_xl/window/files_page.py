"""The page that shows how each file is read, and takes corrections."""

import tkinter as tk
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from tkinter import ttk

from harvest_xl.records.account import KINDS, Account
from harvest_xl.records.options import Options
from harvest_xl.records.preview import Preview
from harvest_xl.records.report import Question, Topic
from harvest_xl.window import file_dialogs, telling, widgets
from harvest_xl.window.corrections import Corrections
from harvest_xl.window.look import space
from harvest_xl.window.reader import Reader, Request
from harvest_xl.window.table_grid import TableGrid
from harvest_xl.window.widgets import Action, Page, Passage, button, row
from harvest_xl.window.worker import Fault

_POLL_MILLISECONDS = 40
_LINES_A_TABLE = 12  # of the window's height, for each table in view in the list


class FilesPage(Page):
    """Edits `files` and `corrections` in place. The main button waits for the latest reading."""

    def __init__(
        self,
        root: tk.Tk,
        plan: Path | None,
        files: list[Path],
        corrections: Corrections,
        under_way: bool,
        back: Action,
        onward: tuple[str, Action],
    ) -> None:
        super().__init__(root, "How your files are read")
        self.plan, self.files, self.corrections = plan, files, corrections
        self.under_way, self.leave, self.go_on = under_way, back, onward[1]
        self.preview: Preview | None = None
        self.is_reading = self.is_going_on = False

        self.body.pack(pady=0)
        self.body.columnconfigure(0, weight=1)
        listed, self.controls, self.told, self.asking = (ttk.Frame(self.body) for _ in range(4))
        self.table = TableGrid(self.body, corrections, self.read)
        self.table.lift(self.controls)  # for the order of Tab
        for at, part in enumerate((listed, self.controls, self.table, self.told, self.asking)):
            part.grid(row=at, sticky="nsew", pady=(space(self, 0.4) * (at in (1, 2)), 0))
        self.body.rowconfigure(2, weight=1, minsize=space(self, 10))
        self.body.rowconfigure(3, weight=1, minsize=space(self, 4))
        self.tables = widgets.listing(listed, [file.name for file in files], selectmode="browse")
        self.tables.bind("<<ListboxSelect>>", lambda _: self._show_table())

        self.back("Back", back)
        button(self.foot, "Add files…", self._add)
        button(self.foot, "Remove", self._remove)
        self.forward((onward[0], self._continue))
        self.busy = ttk.Progressbar(self, mode="indeterminate", length=space(self, 6))
        self.first = self.enter or self
        self.reader, self._asked = Reader(), Options()
        self.bind("<Destroy>", lambda _: self._close())
        self.read()
        self._timer = self.after(_POLL_MILLISECONDS, self._watch)

    def _ask_reader(self) -> None:
        paths = (*([self.plan] if self.plan else []), *self.files)
        self._asked = self.corrections.options
        self.reader.ask(Request(paths, self._asked, self.under_way))

    def read(self) -> None:
        self._ask_reader()
        self.is_reading, self.is_going_on = True, False
        self.busy.place(relx=1, y=space(self, 0.5), anchor="ne")
        self.say("")

    def _watch(self) -> None:
        answer = self.reader.poll()
        if isinstance(answer, Fault):
            raise answer
        self._timer = self.after(_POLL_MILLISECONDS, self._watch)
        if answer:
            self.corrections.take_in(answer)
        if answer and self.corrections.options != self._asked:  # a new file is like a corrected one
            self._ask_reader()
        elif answer:
            self.is_reading = False
            self.busy.place_forget()
            self._show(answer)
            if self.is_going_on:
                self._continue()
        elif self.is_reading:
            self.busy.step(3)

    def _close(self) -> None:
        self.after_cancel(self._timer)
        self.reader.close()

    def _continue(self) -> None:
        """A refusal does not bar the way: the file may have been put right since."""
        self.is_going_on = self.is_reading
        if self.is_reading:
            return
        if asked := [n for n, own in enumerate(self._accounts()) if _choices(own.questions)]:
            self._select(asked[0])
            self.say("Answer the question first, or remove that file.")
        else:
            self.go_on()

    def _add(self) -> None:
        if file_dialogs.add_files(self, self.files, self.plan):
            self.corrections.keep_for(self.files)
            self.read()

    def _remove(self) -> None:
        if account := self._account():
            self.files[:] = [f for f in self.files if not Path(account.file).is_relative_to(f)]
            self.corrections.keep_for(self.files)
            (self.read if self.files else self.leave)()

    def _accounts(self) -> list[Account]:
        return self.preview.accounts if self.preview else []

    def _account(self) -> Account | None:
        picked = widgets.selected(self.tables)
        return self._accounts()[picked[0]] if picked and self._accounts() else None

    def _show(self, preview: Preview) -> None:
        """It stays with the table in view. To begin with, that is the first that needs a look."""
        shown, known = self._account(), {account.place for account in self._accounts()}
        self.preview = preview
        accounts = preview.accounts
        self.tables.delete(0, "end")
        self.tables.insert(0, *(telling.in_brief(own, preview.units) for own in accounts))
        room = max(self.winfo_toplevel().winfo_height() // space(self, _LINES_A_TABLE), 1)
        self.tables.configure(height=min(len(accounts), room) or 1)

        def rank(at: int) -> tuple[bool, ...]:
            own = accounts[at]
            is_shown = bool(shown and own.place == shown.place)
            return own.place not in known, is_shown, bool(own.problems), bool(own.doubts)

        self._select(max(range(len(accounts)), key=rank, default=0))

    def _select(self, at: int) -> None:
        self.tables.selection_clear(0, "end")
        self.tables.selection_set(at)
        self.tables.activate(at)
        self.tables.see(at)
        self._show_table()

    def _show_table(self) -> None:
        if not (preview := self.preview):
            return
        for part in (self.controls, self.told, self.asking):
            for child in part.winfo_children():
                child.destroy()
            part.configure(height=1)
        account = self._account()
        asked = _choices([*(account.questions if account else []), *preview.problems])
        if account:
            self._controls(account)
            self.table.show(account)
        self.body.rowconfigure(3, weight=0 if asked else 1)
        if asked:
            self._ask(account if account and asked[0] in account.problems else None, asked[0])
        passages = _passages(preview, account, asked)
        widgets.reading_pane(self.told, ((tag, self._short(text)) for tag, text in passages))
        if self.focus_lastfor() is self.winfo_toplevel():  # what had it is gone
            self.first.focus_set()

    def _controls(self, account: Account) -> None:
        def add(text: str, box: ttk.Combobox, width: int) -> None:
            label = ttk.Label(self.controls, text=text, style="Muted.TLabel")
            label.lower(box)
            label.pack(side="left")
            box.configure(width=width)
            box.pack(side="left", padx=(space(self, 0.4), space(self, 1.2)))

        given = self.corrections.of(account)
        if account.first_rows:
            kinds = {kind.capitalize(): kind for kind in KINDS}
            kind = (given.kind or account.kind or "").capitalize()
            chosen = partial(self._correct, self.corrections.set_kind, account)
            add("It holds", widgets.drop_down(self.controls, kinds, kind, chosen), 9)
            rows = {str(number): str(number) for number, _ in account.first_rows}
            header = str(account.header_row or "")
            chosen = partial(self._correct, self.corrections.set_header_row, account)
            add("Header in row", widgets.drop_down(self.controls, rows, header, chosen, True), 4)
        if given not in (Options(), Options(forget=True)):
            forget = partial(self._correct, self.corrections.forget, account)
            button(self.controls, "Forget answers", forget).pack(side="right", padx=0)

    def _ask(self, account: Account | None, question: Question) -> None:
        choices = dict(zip(telling.choices(question), question.choices.values(), strict=True))
        line = row(self.asking, 0.3)
        ttk.Label(line, text="Your answer", style="Alert.TLabel").pack(side="left")
        chosen = partial(self._correct, self.corrections.answer, account, question)
        made = widgets.drop_down(line, choices, "", chosen)
        made.pack(side="left", fill="x", expand=True, padx=(space(self, 0.4), 0))

    def _correct(self, correct: Callable[..., None], *arguments: object) -> None:
        correct(*arguments)
        self.read()

    def _short(self, text: str) -> str:
        return telling.shortened(text, [*self.files, *([self.plan] if self.plan else [])])


def _choices(problems: Sequence[str]) -> list[Question]:
    return [own for own in problems if isinstance(own, Question) and own.choices]


def _passages(
    preview: Preview, account: Account | None, asked: list[Question]
) -> Iterator[Passage]:
    words = account.words if account else str
    if asked:
        yield "warning", f"Question\t{words(asked[0].prompt)}"
    for problem in [*(account.problems if account else []), *preview.problems][:50]:
        if problem not in asked:
            yield "warning", f"Put right\t{words(problem)}"
    for note in preview.notes:
        if note.topic in (Topic.LOSS, Topic.DOUBT):
            yield "warning", f"Check\t{note}"
    for label, text in preview.lines(account) if account else ():
        yield "warning" if label == "Check" else "fact", f"{label}\t{text}"
