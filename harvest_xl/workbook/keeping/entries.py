"""What tells one entry of each of our tables from another, wherever it stands.

A table that is not listed here is never followed. References follow a table's name, so a new
table never takes one that a released format used for something else, as format_1.json lists.
"""

# The entries are the regions in their order, with the same number for each.
BY_REGION = {
    *("rates", "brief", "paper_notes", "choices", "adopted", "remarks", "bad_year", "trust"),
    *("given", "model", "next", "search", "order", "irr", "sure", "then", "decision", "found"),
    *("vines", "share", "stake", "solve", "at_average", "at_best", "at_policy", "at_current"),
}
# The first entry always means the same, as does the second, and so on.
BY_PLACE = {
    *("policies", "option", "at_option", "replays", "curve", "at_point", "mark", "series"),
    *("paper", "noted", "implied", "detrended", "unfloored", "low_end", "high_end"),
    *("outlook", "swing", "discount"),
}
# By what stands in these columns, which may be those of a table that runs beside it.
BY_COLUMNS = {
    **{name: (f"{name}_region",) for name in ("advice", "bad", "recall", "why", "flips", "basis")},
    "checks": ("checks_check",),
    "changes": ("changes_label",),
    "sites": ("sites_region",),
    "cash": ("cash_year",),
    "coming": ("cash_year",),
    "ahead": ("ahead_region", "ahead_year"),
    "alternatives": ("alternatives_steps",),
    "other": ("alternatives_steps",),
    "harvester": ("harvester_region", "harvester_name"),
    "machine": ("harvester_region", "harvester_name"),
    "picking": ("picking_region", "picking_name"),
    "grower": ("picking_region", "picking_name"),
    "season": ("season_region", "season_year"),
    "past": ("past_region", "past_year"),
    "replay": ("replay_year",),
    "lived": ("lived_year",),
    "built": ("built_sheet",),
    "naming": ("naming_name",),
}
# Their order is itself a result, so a planner who points at a row may mean its place.
RANKED = {"sites", "changes"}
# Tables and columns of working in which a place holds no one figure from year to year.
NEVER = {
    *("life", "recorded", "whole", "dots", "ends", "picture", "tornado"),
    *("other_year", "trial_year", "vines_holder", "swing_holder"),
    *("seasons_wrong", "regions_wrong", "growers_wrong"),
}
REGION_NAMES = "model_region_name"
