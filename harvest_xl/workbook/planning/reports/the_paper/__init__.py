"""The paper: the sheet, and its longer tables."""
