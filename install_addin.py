"""Installs the Excel add-in for this Windows user. Needs only Python, and no administrator."""

import argparse
import sys


def main() -> int:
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
