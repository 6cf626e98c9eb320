"""The sheets that do the arithmetic."""
