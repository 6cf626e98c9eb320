"""Installs the Excel add-in for this Windows user. Needs only Python, and no administrator."""

import argparse
import atexit
import ctypes
import sys
from contextlib import suppress
from pathlib import Path

QUERY_LIMITED_INFORMATION = 0x1000


def was_double_clicked() -> bool:
    """Whether only Python and its launchers use this console, which then closes as they end."""
    kernel, processes = vars(ctypes)["windll"].kernel32, (ctypes.c_ulong * 16)()
    names = []
    for process in processes[: kernel.GetConsoleProcessList(processes, len(processes))]:
        handle = kernel.OpenProcess(QUERY_LIMITED_INFORMATION, False, process)
        path = ctypes.create_unicode_buffer(1024)
        kernel.QueryFullProcessImageNameW(handle, 0, path, ctypes.byref(ctypes.c_ulong(len(path))))
        kernel.CloseHandle(handle)
        names.append(Path(path.value).name.lower())
    return bool(names) and all(name.startswith("py") for name in names)


def wait_until_read() -> None:
    with suppress(EOFError, KeyboardInterrupt):
        input("\nPress Enter to close this window.")


def main() -> int:
    if sys.platform == "win32" and sys.stdout.isatty() and was_double_clicked():
        atexit.register(wait_until_read)  # after any error has been printed
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--uninstall", action="store_true", help="remove the add-in")
    arguments = parser.parse_args()
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs on whatever Python the user has)
        sys.exit("harvest-xl needs Python 3.11 or newer. Install it from python.org.")
    try:
        from harvest_xl.addin import AddinError, install
    except ImportError:
        sys.exit("Unzip the whole harvest-xl folder, and run this from inside it.")

    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        (install.uninstall if arguments.uninstall else install.install)()
    except AddinError as error:
        sys.exit(f"Error: {error}")
    except KeyboardInterrupt:
        sys.exit("Stopped. Run this again to finish.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
