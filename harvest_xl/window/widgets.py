"""The parts that pages are made of. Tab visits them in the order in which they are added."""

import tkinter as tk
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from tkinter import ttk
from typing import Any, Literal, TypeVar

from harvest_xl.window import look
from harvest_xl.window.look import space

Action = Callable[[], object]
Passage = tuple[str, str]  # (one of the tags in `reading_pane`, text)
_Scrollable = TypeVar("_Scrollable", tk.Listbox, tk.Text)
_BORDERS = 4  # pixels of a label that its text cannot use


class Page(ttk.Frame):
    """A title, a body, and a row of buttons with the way back on the left."""

    def __init__(self, root: tk.Tk, title: str, about: str = "") -> None:
        super().__init__(root, padding=(space(root, 1.8), space(root, 1.2)))
        self.title = title
        self.enter: ttk.Button | None = None  # what each key presses
        self.escape: ttk.Button | None = None
        self.first: tk.Widget = self  # has the focus to begin with
        label(self, title, "Title")
        if about:
            label(self, about, "Muted", above=0.2)
        self.body = ttk.Frame(self)
        self.foot = ttk.Frame(self)
        # The buttons claim their room first, so a small window never hides them.
        self.foot.pack(side="bottom", fill="x")
        rule = ttk.Frame(self, style="Rule.TFrame", height=space(self, 0.05))
        rule.pack(side="bottom", fill="x", pady=space(self, 0.8))
        self.message = label(self, "", "Alert", above=0.5)
        self.message.pack_forget()
        self.body.pack(fill="both", expand=True, pady=(space(self, 0.8), 0))

    def say(self, message: str) -> None:
        """A line above the buttons."""
        self.message["text"] = message
        if message:
            self.message.pack(side="bottom", fill="x", before=self.body, pady=(space(self, 0.5), 0))
        else:
            self.message.pack_forget()

    def back(self, text: str, action: Action, by_escape: bool = True) -> ttk.Button:
        made = button(self.foot, text, action)
        self.escape = made if by_escape else None
        return made

    def forward(self, *choices: tuple[str, Action]) -> None:
        """The last is the main one."""
        group = ttk.Frame(self.foot)
        group.pack(side="right")
        for choice in choices[:-1]:
            button(group, *choice)
        self.enter = button(group, *choices[-1], main=True)
        self.enter.pack(padx=0)


def label(parent: tk.Misc, text: str, style: str = "", above: float = 0) -> ttk.Label:
    made = ttk.Label(parent, text=text, style=f"{style}.TLabel".lstrip("."))
    made.configure(wraplength=space(parent, 34))
    made.bind("<Configure>", lambda event: made.configure(wraplength=event.width - _BORDERS))
    made.pack(fill="x", pady=(space(parent, above) if above else 0, 0))
    return made


def row(parent: tk.Misc, above: float = 0.5) -> ttk.Frame:
    made = ttk.Frame(parent)
    made.pack(fill="x", pady=(space(parent, above), 0))
    return made


def button(parent: tk.Misc, text: str, action: Action, main: bool = False) -> ttk.Button:
    made = ttk.Button(parent, text=text, command=action, style=f"{'Main.' * main}TButton")
    made.pack(side="left", padx=(0, space(parent, 0.5)))
    return made


def listing(parent: tk.Misc, items: Iterable[str], **options: Any) -> tk.Listbox:
    made = tk.Listbox(_frame(parent), height=2, activestyle="none", exportselection=False)
    made.configure(selectborderwidth=0, highlightbackground=look.RULE, **options)
    made.insert("end", *items)
    return _scrolled(made)


def pick_one(parent: tk.Misc, items: Sequence[str]) -> tk.Listbox:
    """A list in which typing the start of an item goes to it."""
    made = listing(parent, items)
    typed, typed_at = "", 0

    def pick(index: int) -> str:
        made.selection_clear(0, "end")
        made.selection_set(index)
        made.activate(index)
        made.see(index)
        made.event_generate("<<ListboxSelect>>")
        return "break"

    def pressed(event: "tk.Event[tk.Listbox]") -> str | None:
        nonlocal typed, typed_at
        if event.keysym == "Down" and not selected(made):  # Tk would pass over the first
            return pick(0)
        if event.char and event.char.isprintable():
            typed = typed * (event.time - typed_at < 1000) + event.char.casefold()
            typed_at = event.time
            for index, item in enumerate(items):
                if item.casefold().startswith(typed):
                    return pick(index)
        return None

    made.bind("<Key>", pressed)
    return made


def drop_down(
    parent: tk.Misc,
    choices: Mapping[str, Any],
    now: str,
    chosen: Callable[[Any], object],
    typed: bool = False,
) -> ttk.Combobox:
    """`chosen` gets a choice's value, or any text that may be `typed`."""
    made = ttk.Combobox(parent, values=list(choices), state="normal" if typed else "readonly")
    made.configure(style="Grid.TCombobox", height=16, exportselection=False)
    made.set(now)

    def changed(_: object) -> str:
        nonlocal now
        if (text := made.get().strip()) and made.get() != now:
            now = made.get()
            chosen(choices.get(now, text))
        return "break"

    for event in ("<<ComboboxSelected>>", *(("<Return>", "<FocusOut>") if typed else ())):
        made.bind(event, changed)
    for event in ("<MouseWheel>", "<Button-4>", "<Button-5>"):  # which would change it unseen
        made.bind(event, lambda _: "break")
    return made


def selected(box: tk.Listbox) -> tuple[int, ...]:
    return tuple(box.curselection())  # type: ignore[no-untyped-call]


def reading_pane(parent: tk.Misc, passages: Iterable[Passage]) -> tk.Text:
    """Text that can be scrolled and copied, but not changed."""
    made = tk.Text(_frame(parent), width=1, height=1, wrap="word", takefocus=True)
    _scrolled(made).configure(borderwidth=0, highlightthickness=0, spacing2=space(made, 0.15))
    gap, indent = space(made, 0.35), space(made, 0.8)
    tinted: dict[str, Any] = {"background": look.TINT, "lmargincolor": look.TINT}
    tinted |= {"lmargin1": indent, "lmargin2": indent, "rmargin": indent, "rmargincolor": look.TINT}
    labelled = {"lmargin2": space(made, 4.6), "tabs": space(made, 4.6), "spacing3": gap / 2}
    tags: dict[str, dict[str, Any]] = {
        "heading": {"font": look.HEADING, "foreground": look.PLUM, "spacing3": gap},
        "alert": {"font": look.HEADING, "foreground": look.ALERT, "spacing3": gap},
        "plain": {"spacing3": gap},
        "aside": {"foreground": look.MUTED, "spacing3": gap * 1.5},
        "item": {"lmargin2": indent, "tabs": indent, "spacing3": gap},
        "name": {"font": look.STRONG, "spacing1": gap * 1.5, **tinted},
        "answer": {"spacing1": gap / 2, "spacing3": gap * 1.5, **tinted},
        "total": {"font": look.STRONG, "spacing1": gap * 1.5, "spacing3": gap * 1.5, **tinted},
        "fact": labelled,
        "warning": labelled | {"foreground": look.ALERT},
        "gap": {"font": ("", -gap)},
    }
    for tag, options in tags.items():
        made.tag_configure(tag, **options)
    made.tag_raise("sel")
    for tag, text in passages:
        made.insert("end", f"{text}\n", tag)
    made.delete("end - 2 chars")  # or an empty last line would call for a scroll bar
    made.configure(state="disabled")
    made.bind("<1>", lambda _: made.focus_set())
    for key, lines in (("<Up>", -2), ("<Down>", 2)):
        made.bind(key, f"%W yview scroll {lines} units; break")
    return made


def _frame(parent: tk.Misc) -> ttk.Frame:
    made = ttk.Frame(parent)
    made.pack(fill="both", expand=True, pady=(space(parent, 0.4), 0))
    return made


def show_if_needed(
    bar: ttk.Scrollbar,
    widget: tk.Widget,
    side: Literal["right", "bottom"],
    first: float,
    last: float,
) -> None:
    bar.set(first, last)
    if float(last) - float(first) >= 1:  # Tk passes them as text
        bar.pack_forget()
    elif side == "right":
        bar.pack(side=side, fill="y", before=widget, padx=(space(bar, 0.3), 0))
    else:
        bar.pack(side=side, fill="x", before=widget)


def _scrolled(widget: _Scrollable) -> _Scrollable:
    """Fills its frame, with a scroll bar only while there is more to see."""
    bar = ttk.Scrollbar(widget.master, command=widget.yview, takefocus=False)
    moved = partial(show_if_needed, bar, widget, "right")
    widget.configure(font=look.BODY, background=look.WHITE, foreground=look.INK, relief="flat")
    widget.configure(selectbackground=look.PLUM, selectforeground=look.WHITE)
    widget.configure(highlightthickness=space(widget, 0.06), highlightcolor=look.PLUM)
    widget.configure(borderwidth=space(widget, 0.3), yscrollcommand=moved)
    widget.pack(side="left", fill="both", expand=True)
    return widget
