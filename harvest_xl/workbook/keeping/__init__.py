"""Carries the planner's own work from the workbook that was read into the one that is built.

`keep` is the way in. `where` says where each of our figures went, `following` rewrites formulas by
it, and the other modules each carry one kind of thing.
"""
