"""What xlwings' DLL starts: the COM server that answers the worksheet functions.

The DLL can tell only that Python has exited, so the reason is left in a file beside the
interpreter, which whoever started it reads and deletes.
"""

import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

FAILURE_FILE = "harvest-xl-failure.txt"


def serve(class_id: str) -> None:
    try:
        import_module("harvest_xl.udfs")  # now, or each cell would meet the same fault anew
        import_module("xlwings.com_server").serve(class_id)  # xlwings.serve hides a broken pywin32
    except Exception as error:
        first: BaseException = error
        while first.__context__:  # libraries wrap the cause in advice for programmers
            first = first.__context__
        with suppress(OSError):
            cause = f"{type(first).__name__}: {first}"[:400]
            Path(sys.executable).with_name(FAILURE_FILE).write_text(cause, "utf-16")
        raise


if __name__ == "__main__":
    serve(sys.argv[1])
