"""The jobs, with buttons. Under pythonw there are no streams, so nothing here prints."""

from pathlib import Path

from harvest_xl.records.report import InputError
from harvest_xl.window import desktop

_INSTEAD = "The commands do the same work without a window: see `harvest-xl --help`."


def run(plan: Path | None = None, action: str | None = None, closed: bool = False) -> None:
    """Shows the window until it is closed.

    `action` is the step to start at: new, update, handouts or status. With `closed`, Excel has
    closed the plan for that step, and it is opened again afterwards, whatever happens.
    """
    plan = plan.absolute() if plan else None
    opener = desktop.Opener(plan if closed else None)
    try:
        _show(plan, action, opener)
    except InputError as error:
        desktop.alert_if_no_console(str(error))
        raise
    finally:
        opener.reopen()


def _show(plan: Path | None, action: str | None, opener: desktop.Opener) -> None:
    try:
        import tkinter
    except ImportError:
        raise InputError(
            "The window needs Tk, which this Python lacks. Install Python from python.org with "
            f'"tcl/tk" ticked, or on Linux the package python3-tk. {_INSTEAD}'
        ) from None
    from harvest_xl.window.routine import Routine

    desktop.draw_sharply()
    try:
        root = tkinter.Tk(className="harvest-xl")
    except tkinter.TclError as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"The window cannot be shown here ({cause}). {_INSTEAD}") from None
    Routine(root, opener, plan, action)
    root.mainloop()
