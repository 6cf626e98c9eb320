"""Grids of daily or hourly weather to seasons.

`file_forms` and `recognition` find the table and its columns, `stations` picks the rows, `minimums`
makes one checked reading a day of them, `frost` finds the seasons, and `filling` puts those into
a plan's records.
"""
