"""Users' files in, checked Seasons, Regions and Growers out.

    bytes → grid → frame → rows with roles → typed rows → merged records → review

`files` makes grids, and `frames` finds the table in one and gives each row its role. From there
`tables`, `tickets` and `weather` each type their own rows. `load` lists the stages.
"""
