"""The system's file dialogs, and the list of files chosen with them."""

import tkinter as tk
from pathlib import Path
from tkinter import filedialog, ttk

from harvest_xl.window import widgets
from harvest_xl.window.look import space

_WORKBOOKS = [("Excel workbooks", ".xlsx")]


def plan(parent: tk.Misc) -> Path | None:
    kinds = [*_WORKBOOKS, ("All files", "*")]
    name = filedialog.askopenfilename(parent=parent, title="Choose a plan", filetypes=kinds)
    return Path(name) if name else None


def new_plan(parent: tk.Misc, folder: Path | None) -> Path | None:
    name = filedialog.asksaveasfilename(
        parent=parent,
        title="Save the new plan as",
        initialdir=folder,
        initialfile="planning.xlsx",
        defaultextension=".xlsx",
        filetypes=_WORKBOOKS,
    )
    if not name:
        return None
    return Path(name if name.lower().endswith(".xlsx") else f"{name}.xlsx")


def add_files(parent: tk.Misc, files: list[Path], plan: Path | None) -> bool:
    """Whether any were chosen."""
    start = files[-1].parent if files else plan.parent if plan else None
    names = filedialog.askopenfilenames(parent=parent, title="Add files", initialdir=start)
    files[:] = dict.fromkeys([*files, *map(Path, names)])
    return bool(names)


class FileList(ttk.Frame):
    """Edits `files` in place, so that they outlast the page. Those added are then shown."""

    def __init__(
        self,
        parent: tk.Misc,
        files: list[Path],
        show: widgets.Action,
        plan: Path | None = None,
        folders: bool = False,
    ) -> None:
        super().__init__(parent)
        self.pack(fill="both", expand=True)
        self.files, self.plan, self.show = files, plan, show
        self.buttons = widgets.row(self)
        self.buttons.pack(side="bottom")
        self.adder = widgets.button(self.buttons, "Add files…", self._add_files)
        if folders:
            widgets.button(self.buttons, "Add folder…", self._add_folder)
        self.remover = widgets.button(self.buttons, "Remove", self._remove)
        self.shower = widgets.button(self.buttons, "Show", show)
        self.shower["width"] = self.remover["width"] = 0
        self.box = widgets.listing(self, (), selectmode="extended")
        self.box.master.lower()  # so that Tab reaches it before its buttons
        self.box.bind("<<ListboxSelect>>", lambda _: self._offer_removal())
        for key in ("<Delete>", "<BackSpace>"):
            self.box.bind(key, lambda _: self._remove())
        self.hint = ttk.Label(self.box, text="No files added.", style="Muted.TLabel")
        self._show()

    def _add_files(self) -> None:
        if add_files(self, self.files, self.plan):
            self.show()

    def _add_folder(self) -> None:
        title, start = "Add a folder of returned handouts", self.plan and self.plan.parent
        if name := filedialog.askdirectory(parent=self, title=title, initialdir=start):
            self.files[:] = dict.fromkeys([*self.files, Path(name)])
            self._show()

    def _remove(self) -> None:
        self.files[:] = [f for n, f in enumerate(self.files) if not self.box.select_includes(n)]
        self._show()
        self.adder.focus_set()

    def _show(self) -> None:
        self.box.delete(0, "end")
        self.box.insert(0, *(f"{file.name}   (in {file.parent.name})" for file in self.files))
        self.box.see("end")
        self.box.configure(takefocus=bool(self.files))
        self.shower.state(["!disabled" if any(map(Path.is_file, self.files)) else "disabled"])
        if self.files:
            self.hint.place_forget()
        else:
            self.hint.place(x=space(self, 0.2), y=0)
        self._offer_removal()

    def _offer_removal(self) -> None:
        self.remover.state(["!disabled" if widgets.selected(self.box) else "disabled"])
