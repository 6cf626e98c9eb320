"""Builds, installs and diagnoses the Excel add-in.

`install`, `probe`, `remedies` and `windows` use the standard library alone: `install_addin.py` runs
them before anything is installed.
"""

FILE_NAME = "harvest_xl.xlam"  # workbooks remember the add-in's path, so this never changes
LOADER, FUNCTIONS = "xlwings", "HarvestFunctions"  # VBA modules
WINDOW = "-I -m harvest_xl window"  # pythonw's arguments, for the ribbon and the Start menu


class AddinError(Exception):
    """What went wrong and what to do about it, in sentences."""
