"""What tells one entry of each of our tables from another, wherever it stands.

A table that is not listed here is never followed.
"""

# The entries are the regions in their order, with the same number for each.
BY_REGION = {
    *("advice", "rates", "trust", "choices", "adopted", "remarks"),
    *("bad_year", "flips", "basis", "next", "search", "order", "irr", "decision", "vines"),
    *("given", "model", "share", "test", "found"),
    *("at_average", "at_best", "at_policy", "at_current"),
    *("solve", "linked", "steady", "floored", "at_low", "at_high"),
}
# The first entry always means the same, as does the second, and so on.
BY_PLACE = {
    *("policies", "option", "at_option", "checks", "replays"),
    *("curve", "at_point", "mark", "implied", "tail"),
}
# By what stands in these columns, which may be those of a table that runs beside it.
BY_COLUMNS = {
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
    "plot": ("replay_year",),
    "built": ("built_sheet",),
    "naming": ("naming_name",),
}
# Their order is itself a result, so a planner who points at a row may mean its place.
RANKED = {"sites"}
# Tables and columns of working in which a place holds no one figure from year to year.
NEVER = {"life", "recorded", "fit", "vines_holder"}
REGION_NAMES = "model_region_name"
