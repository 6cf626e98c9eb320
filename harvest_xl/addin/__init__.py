"""Builds, installs and diagnoses the Excel add-in.

`install`, `probe` and `windows` use the standard library alone: `install_addin.py` runs them
before anything is installed.
"""

FILE_NAME = "harvest_xl.xlam"  # workbooks remember the add-in's path, so this never changes


class AddinError(Exception):
    """What went wrong and what to do about it, in sentences."""
