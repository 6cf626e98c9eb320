"""Works the window as a person does: by the words on it, with the mouse and the keys."""

import time
from tkinter import filedialog

from harvest_xl.window import desktop

PATIENCE = 120  # seconds; reached only when a test fails


class Planner:
    def __init__(self, root, monkeypatch):
        self.root, self.monkeypatch, self.launched = root, monkeypatch, []
        monkeypatch.setattr(desktop, "launch", self.launched.append)
        self.until(root.winfo_viewable)
        root.focus_lastfor().focus_force()  # a window manager's job
        self.until(root.focus_get)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while self.root.update() or not condition():
            assert time.monotonic() < deadline, self.words()
            time.sleep(0.01)

    def wait(self, title):
        """Until no job runs. Gives the words on the page, which must have this title."""
        self.until(lambda: not any(bar.winfo_manager() for bar in self.widgets("TProgressbar")))
        assert self.root.title() == f"{title} – harvest-xl", self.words()
        return self.words()

    def widgets(self, *classes, under=None):
        found = []
        for child in (under or self.root).winfo_children():
            found += [child] * (child.winfo_class() in classes)
            found += self.widgets(*classes, under=child)
        return found

    def words(self):
        self.root.update()
        labels = [str(w["text"]) for w in self.widgets("TLabel") if w.winfo_manager()]
        lists = [item for box in self.widgets("Listbox") for item in box.get(0, "end")]
        return "\n".join(labels + lists + [w.get("1.0", "end") for w in self.widgets("Text")])

    def click(self, text):
        self.root.update()
        controls = self.widgets("TButton", "TRadiobutton", "TCheckbutton")
        (control,) = (control for control in controls if control["text"] == text)
        self.until(control.winfo_viewable)
        assert control.winfo_height() >= control.winfo_reqheight(), f"{text} is cut off"
        for event in ("<Enter>", "<ButtonPress-1>", "<ButtonRelease-1>"):
            control.event_generate(event, x=5, y=5)

    def pick(self, box, start):
        """The entry of a drop-down list that begins so."""
        box.set(next(own for own in map(str, box["values"]) if own.startswith(start)))
        box.event_generate("<<ComboboxSelected>>")

    def beside(self, text):
        (label,) = (own for own in self.widgets("TLabel") if own["text"] == text)
        return label.tk_focusNext()

    def over(self, header, what):
        """A column's meaning, unit or filter, found by where it stands in the grid."""
        (grid,) = self.widgets("Canvas")
        (x,) = (x for text, x in self.cells() if text == header)
        windows = (own for own in grid.find_all() if grid.type(own) == "window")
        above = [own for own in windows if 0 <= x - grid.coords(own)[0] < 20]
        own = above[("meaning", "unit").index(what) if what != "filter" else -1]
        return grid.nametowidget(grid.itemcget(own, "window"))

    def cells(self):
        (grid,) = self.widgets("Canvas")
        texts = (own for own in grid.find_all() if grid.type(own) == "text")
        return [(grid.itemcget(own, "text"), grid.coords(own)[0]) for own in texts]

    def count(self, header, value):
        menu = self.root.nametowidget(self.over(header, "filter")["menu"])
        self.root.tk.call(menu["postcommand"])
        entries = range(menu.index("end") + 1)
        menu.invoke(next(at for at in entries if value in menu.entrycget(at, "label")))

    def press(self, *keys):
        for key in keys:
            self.focus().event_generate(f"<KeyPress-{key}>")

    def focus(self):
        self.until(lambda: self.root.focus_get() not in (None, self.root))
        return self.root.focus_get()

    def tab_to(self, text):
        for _ in range(20):
            if (focus := self.focus()).winfo_class() == text or (
                focus.winfo_class().endswith(("Button", "button")) and focus["text"] == text
            ):
                return
            self.press("Tab")
        raise AssertionError(f"Tab never reaches {text}")

    def will_choose(self, *paths):
        """In the next file dialog. With none, the dialog is cancelled."""
        names = tuple(map(str, paths))
        self.monkeypatch.setattr(filedialog, "askopenfilenames", lambda **_: names)
        for dialog in ("askopenfilename", "asksaveasfilename", "askdirectory"):
            self.monkeypatch.setattr(filedialog, dialog, lambda **_: names[0] if names else "")

    def close(self):
        """The button in the title bar."""
        self.root.tk.call(self.root.protocol("WM_DELETE_WINDOW"))
