"""Double-click this on Windows to open the window. The first time, it installs harvest-xl here."""

import sys

try:
    import run

    status: object = run.main(["window"])
except ImportError:
    status = "Unzip the whole harvest-xl folder, and open this from inside it."
except SystemExit as stop:
    status = stop.code
if status:  # the console would close before the cause had been read
    input(f"{status if isinstance(status, str) else ''}\nPress Enter to close this window.")
    sys.exit(1)
