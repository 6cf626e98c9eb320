"""A table's first rows, with each column's meaning, unit and filter over it."""

import tkinter as tk
from collections.abc import Callable, Sequence
from functools import partial
from tkinter import font, ttk

from harvest_xl.records.account import Account, Column
from harvest_xl.records.files.grid import folded
from harvest_xl.records.options import MEANINGS, UNUSED
from harvest_xl.records.schema import LAYOUTS, Quantity
from harvest_xl.window import look, widgets
from harvest_xl.window.corrections import TEMPERATURES, Corrections
from harvest_xl.window.look import space
from harvest_xl.window.widgets import Action

_FIELDS = {field.key: field for layout in LAYOUTS for field in layout.fields}
_LABELS = {key: field.header for key, field in _FIELDS.items()} | {
    UNUSED: "Not used",
    "tons": "Crop weight",
    "acres": "Area",
    "number": "Grower number",
    "yday": "Day of year",
}
_WEIGHTS = ("short tons", "tonnes", "lb", "kg", "1000 t")
_UNITS = {
    Quantity.CROP: _WEIGHTS,
    Quantity.RATE: _WEIGHTS,
    Quantity.AREA: ("acres", "hectares"),
    Quantity.YIELD: ("short tons/acre", "t/ha", "kg/ha"),
    Quantity.PRICE: ("per short ton", "per tonne", "per lb", "per kg"),
}
_ALL_ROWS = "All rows"
_MOST_COLUMNS, _LONGEST_CELL, _ROWS_ABOVE, _MENU_ROWS = 200, 22, 1, 25


class TableGrid(ttk.Frame):
    """Each control changes `corrections`, and then calls `changed`."""

    def __init__(self, parent: tk.Misc, corrections: Corrections, changed: Action) -> None:
        super().__init__(parent)
        self.corrections, self.changed = corrections, changed
        self.canvas = canvas = tk.Canvas(self, width=1, height=1, background=look.WHITE)
        canvas.configure(highlightthickness=0, xscrollincrement=1)
        bar = ttk.Scrollbar(self, orient="horizontal", command=self._scroll, takefocus=False)
        canvas.configure(xscrollcommand=partial(widgets.show_if_needed, bar, canvas, "bottom"))
        canvas.bind("<Configure>", lambda _: self._hide_cut_rows())
        canvas.pack(fill="both", expand=True)
        self.controls: dict[tuple[str, int], tk.Widget] = {}
        self._font, self._place = font.nametofont(look.STRONG, self), ""

    def show(self, account: Account) -> None:
        canvas, focus = self.canvas, self.focus_lastfor()
        focused = next((key for key, own in self.controls.items() if own is focus), None)
        canvas.delete("all")
        for old in self.controls.values():
            old.destroy()
        self.controls = {}
        header = account.header_row or 0
        above = sum(number < header for number, _ in account.first_rows)
        rows = account.first_rows[max(above - _ROWS_ABOVE, 0) :]
        left_out = {row for left in account.left_out.values() for row in left.rows}
        line, band, pad = space(self, 1.15), space(self, 1.65), space(self, 0.3)
        top, x = 3 * band + pad, 0

        def write(at: int, text: str, used: bool) -> None:
            number = rows[at][0]
            is_data = used and number >= header and number not in left_out
            face = look.STRONG if number == header else look.BODY
            colour = look.INK if is_data or number == header else look.FAINT
            y = top + at * line + line / 2
            canvas.create_text(
                x + pad, y, text=_cut(text), anchor="w", fill=colour, font=face, tags="cell"
            )

        for at, text in enumerate(("Means", "Unit", "Count")):
            canvas.create_text(0, (at + 0.45) * band, text=text, anchor="w", fill=look.MUTED)
        for at, (number, _) in enumerate(rows):
            write(at, str(number), used=False)
        x = self._font.measure("Means") + 2 * pad
        for index, column in enumerate(account.columns[:_MOST_COLUMNS]):
            cells = ["".join(own[index : index + 1]) for _, own in rows]
            meaning = self.corrections.meaning(account, column)
            sizing = [cell for (n, _), cell in zip(rows, cells, strict=True) if n >= header]
            width = max(self._font.measure(_cut(text)) for text in [*sizing, "Crop weight___"])
            controls = {
                "meaning": self._meaning(account, column, meaning),
                "unit": self._unit(account, column, meaning),
                "filter": self._filter(account, column),
            }
            for at, (name, control) in enumerate(controls.items()):
                if control:
                    self.controls[name, index] = control
                    canvas.create_window(x, at * band, window=control, anchor="nw", width=width)
                    control.bind("<FocusIn>", partial(self._see, x, x + width))
            for at, text in enumerate(cells):
                write(at, text, used=meaning != UNUSED)
            x += width + pad
        for at in (at for at, (number, _) in enumerate(rows) if number == header):
            box = (0, top + at * line, x, top + (at + 1) * line)
            canvas.tag_lower(canvas.create_rectangle(box, fill=look.TINT, width=0))
        canvas.configure(scrollregion=(0, 0, x, 1))
        self._hide_cut_rows()
        if account.place != self._place:
            canvas.xview_moveto(0)
        self._place = account.place
        if focused:
            self.update_idletasks()  # a control that is not yet drawn cannot take the focus
            self.controls.get(focused, self).focus_set()

    def _hide_cut_rows(self) -> None:
        last = self.canvas.winfo_height() - space(self, 0.5)
        for cell in self.canvas.find_withtag("cell"):
            fits = self.canvas.coords(cell)[1] <= last
            self.canvas.itemconfigure(cell, state="normal" if fits else "hidden")

    def _scroll(self, *how: str) -> None:
        is_step = how[-1] == "units"
        self.canvas.xview(*(("scroll", int(how[1]) * space(self, 4), "units") if is_step else how))

    def _see(self, left: int, right: int, _: object) -> None:
        start, width = self.canvas.canvasx(0), self.canvas.winfo_width()
        if shift := min(left - start, 0) or max(right - start - width, 0):
            self.canvas.xview_scroll(round(shift), "units")

    def _then(self, correct: Callable[..., None], *arguments: object) -> None:
        correct(*arguments)
        self.changed()

    def _meaning(self, account: Account, column: Column, meaning: str) -> tk.Widget:
        kinds = [kind] if (kind := self.corrections.of(account).kind or account.kind) else MEANINGS
        keys = [UNUSED, *(key for own in kinds for key in MEANINGS[own]), meaning]
        choices = {_label(key): key for key in keys}
        chosen = partial(self._then, self.corrections.set_meaning, account, column)
        made = widgets.drop_down(self.canvas, choices, _label(meaning), chosen)
        made.configure(style="Grid.TCombobox" if meaning == UNUSED else "Used.TCombobox")
        return made

    def _unit(self, account: Account, column: Column, meaning: str) -> tk.Widget | None:
        """Any unit can be typed, such as a box's 40 lb."""
        chosen = partial(self._then, self.corrections.set_unit, account, column)
        if meaning in TEMPERATURES[::2]:
            return widgets.drop_down(self.canvas, {"°F": "F", "°C": "C"}, column.unit or "", chosen)
        field = _FIELDS.get("tons" if meaning in ("gross", "tare") else meaning)
        if not (units := _UNITS.get(field.measures) if field else None):
            return None
        choices = {unit: unit for unit in units}
        return widgets.drop_down(self.canvas, choices, column.unit or "", chosen, typed=True)

    def _filter(self, account: Account, column: Column) -> tk.Widget | None:
        counted = self.corrections.counted(account, column)
        if len(column.values) < 2 and not counted:
            return None
        text = ", ".join(value or "(blank)" for value in counted) or _ALL_ROWS
        made = ttk.Menubutton(self.canvas, text=text, style=f"{'Used.' * bool(counted)}TMenubutton")
        made["menu"] = menu = tk.Menu(made, tearoff=False, font=look.BODY, background=look.WHITE)
        menu.configure(postcommand=partial(self._fill, menu, account, column))
        return made

    def _fill(self, menu: tk.Menu, account: Account, column: Column) -> None:
        """The first value that is picked is the only one. Others can then be added."""

        def add(text: str, is_on: bool, values: Sequence[str], breaks: bool = False) -> None:
            choose = partial(self._then, self.corrections.set_counted, account, column, values)
            menu.add_command(label=f"{'✓' if is_on else '   '} {text}", command=choose)
            menu.entryconfigure("end", columnbreak=breaks)

        counted = self.corrections.counted(account, column)
        menu.delete(0, "end")
        add(_ALL_ROWS, not counted, [])
        for at, (value, rows) in enumerate(sorted(column.values.items()), 1):
            others = [own for own in counted if folded(own) != folded(value)]
            is_on = others != counted
            text = f"{_cut(value) or '(blank)'}  ({rows:,})"
            add(text, is_on, others if is_on else [*others, value], at % _MENU_ROWS == 0)


def _label(meaning: str) -> str:
    return _LABELS.get(meaning, meaning.capitalize())


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST_CELL else f"{text[: _LONGEST_CELL - 1]}…"
