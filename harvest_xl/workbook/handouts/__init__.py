"""A page for each grower."""

from harvest_xl.workbook.handouts.folder import write_all

__all__ = ["write_all"]
