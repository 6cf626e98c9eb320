"""The window's fonts, colours and spacing. Every length follows the font, and so the screen."""

import tkinter as tk
from tkinter import font, ttk

# The workbook's colours. Its theme is not imported, as that would load openpyxl.
INK, MUTED, RULE, WHITE = "#1F2430", "#5B6170", "#D5D7DE", "#FFFFFF"
PLUM, TINT, ALERT = "#4A2A63", "#F3EEF7", "#A83A00"
FAINT = "#858A97"  # what is there, but not used
_EDGE, _LIGHT_PLUM, _DEEP_TINT = "#9A9EAA", "#65407F", "#E2D7EC"

BODY, STRONG, HEADING, TITLE = "TkDefaultFont", "Strong", "Heading", "Title"


def space(widget: tk.Misc, lines: float = 1) -> int:
    """That many lines of text, in pixels."""
    return max(1, round(int(widget.tk.call("font", "metrics", BODY, "-linespace")) * lines))


def apply(root: tk.Tk) -> None:
    _fonts(root)
    root.configure(background=WHITE)
    width = min(space(root, 54), root.winfo_screenwidth())
    height = min(space(root, 38), round(root.winfo_screenheight() * 0.85))
    root.geometry(f"{width}x{height}")
    root.minsize(min(space(root, 38), width), min(space(root, 30), height))
    root.iconphoto(True, _icon(root))
    style = ttk.Style(root)
    style.theme_use("clam")  # the one theme that takes colours on every system
    flat = {"lightcolor": WHITE, "darkcolor": WHITE, "bordercolor": _EDGE}
    style.configure(".", background=WHITE, foreground=INK, focuscolor=PLUM, **flat)
    style.configure(".", selectbackground=PLUM, selectforeground=WHITE)
    style.map(".", background=[], foreground=[("disabled", _EDGE)])

    style.configure("Title.TLabel", font=TITLE, foreground=PLUM)
    style.configure("Heading.TLabel", font=HEADING, foreground=PLUM)
    style.configure("Muted.TLabel", foreground=MUTED)
    style.configure("Alert.TLabel", foreground=ALERT)
    style.configure("Rule.TFrame", background=RULE)

    padding = (space(root, 0.7), space(root, 0.3))
    style.configure("TButton", padding=padding, width=-12, focusthickness=space(root, 0.06))
    style.configure("Main.TButton", font=STRONG, foreground=WHITE, focuscolor=WHITE)
    for name, rest, lit in (("TButton", WHITE, _DEEP_TINT), ("Main.TButton", PLUM, _LIGHT_PLUM)):
        fill = [("disabled", TINT), ("active", lit), ("focus", lit), ("", rest)]
        edge = [("disabled", RULE), ("focus", PLUM)]
        style.map(name, background=fill, lightcolor=fill, darkcolor=fill, bordercolor=edge)
    for name in ("TRadiobutton", "TCheckbutton"):
        margin = (0, 0, space(root, 0.4), 0)
        style.configure(name, indicatorsize=space(root, 0.8), indicatormargin=margin)
        style.configure(name, padding=(0, space(root, 0.15)), indicatorforeground=PLUM)
        style.map(name, background=[("focus", _DEEP_TINT)])

    style.configure("TCombobox", arrowsize=space(root, 0.9), padding=space(root, 0.2))
    style.map("TCombobox", fieldbackground=[("disabled", TINT)], bordercolor=[("focus", PLUM)])
    style.configure("TMenubutton", padding=space(root, 0.2), width=0, foreground=MUTED)
    style.configure("TMenubutton", arrowsize=space(root, 0.25), relief="raised")
    style.map("TMenubutton", bordercolor=[("focus", PLUM)], background=[("focus", _DEEP_TINT)])
    style.configure("Used.TMenubutton", background=TINT, foreground=PLUM, font=STRONG)
    for name, rest, ink in (("Grid", WHITE, INK), ("Used", TINT, PLUM)):
        field = [("focus", _DEEP_TINT), ("", rest)]
        style.map(f"{name}.TCombobox", fieldbackground=field, foreground=[("", ink)])
    style.configure("TProgressbar", background=PLUM, troughcolor=TINT, bordercolor=TINT)
    style.configure("TProgressbar", lightcolor=PLUM, darkcolor=PLUM, arrowsize=space(root, 0.7))
    style.configure("TProgressbar", sliderlength=space(root, 6))
    style.configure("TScrollbar", background=RULE, troughcolor=WHITE, bordercolor=WHITE)
    style.configure("TScrollbar", arrowsize=space(root, 0.9), arrowcolor=MUTED, gripcount=0)


def _fonts(root: tk.Tk) -> None:
    body = font.nametofont(BODY, root)
    size = {"aqua": 14, "win32": 11}.get(root.tk.call("tk", "windowingsystem"), 10)
    for name in (BODY, "TkTextFont"):
        font.nametofont(name, root).configure(size=size)
    for name, scale in ((STRONG, 1), (HEADING, 1.15), (TITLE, 1.6)):
        options = ("-family", body.actual("family"), "-size", round(size * scale))
        root.tk.call("font", "create", name, *options, "-weight", "bold")


def _icon(root: tk.Tk) -> tk.PhotoImage:
    """A bunch of six grapes."""
    image, radius = tk.PhotoImage(master=root, width=64, height=64), 10
    for x, y in ((11, 13), (32, 13), (53, 13), (21, 32), (43, 32), (32, 51)):
        for row in range(1 - radius, radius):
            half = round((radius**2 - row**2) ** 0.5)
            image.put(_LIGHT_PLUM, to=(x - half, y + row, x + half, y + row + 1))
    return image
