"""The plan's fixed figures. Python and the workbook's Settings sheet both read them from here."""

PLAN_YEARS = 5  # later years count as the last of these
INTEREST = 0.07
LIFE = 10
LEAD_TIME = 1
WEEK = 7

RECENT_CROPS = 5  # the level is their mean
TREND_CROPS = 10  # the slope is a line through these
ENOUGH_TO_TEST = 8  # years; with fewer there is no slope, and no test of the bell curve
STEEPEST_SLOPE = 0.1
RISE_KEPT = 0.5  # of a rising slope; a falling one is kept whole

# A jump among the crops of the slope is queried if it is this large, and this many usual jumps.
LEAST_LEAP = 0.5
USUAL_JUMPS = 3.5
ENOUGH_TO_LEAP = 5  # crops

POOR_FIT = 0.01  # Shapiro and Wilk's p, below which the seasons are taken as recorded
LONG_SEASON = 4  # medians; one such season has them taken as recorded too
LONG_SEASON_UNTESTED = 2.5  # the same, with too few years for the test
ENDLESS_SEASON = 90  # days; where the median is this long, frost is not what ends the harvest

# The deviation of an order's gain from all that no record shows, as a share of that gain. It is
# fitted to the orders that lost money on real crops, so the risk is good only to tenths.
UNFORESEEN = 0.7
