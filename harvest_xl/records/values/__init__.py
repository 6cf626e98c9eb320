"""A cell to a number or a date."""
