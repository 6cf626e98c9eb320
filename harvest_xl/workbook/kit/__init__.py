"""Lays out, calculates and packs a workbook. It knows nothing of what the sheets are about."""
