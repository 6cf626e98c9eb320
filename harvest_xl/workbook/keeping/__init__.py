"""Carries the planner's own work from the workbook that was read into the one that is built.

`keep` is the way in. `new_places` says where each of our figures went, `formula_rewriting` makes
formulas follow, and most other modules each carry one kind of thing. Whatever is not ours is kept.
"""
