"""The names by which a planner's formulas read each region's results. They are part of the format.

Each stands for one cell a region, in the order of `result_region`.
"""

from harvest_xl.workbook.kit.layout import Book

PREFIX = "result_"
# The name without its prefix, the area that it stands for, and what that holds.
RESULTS = (
    ("region", "model_region_name", "The region's name."),
    ("decision", "decision_words", "What to do, in words."),
    ("year", "next_year", "The year of the coming harvest."),
    ("crop", "next_crop", "Its expected crop."),
    ("sd_crop", "next_sd_crop", "The standard deviation of that crop."),
    ("growth", "next_growth", "Its growth a year."),
    ("seasons", "next_seasons", "How seasons are taken: bell curve or recorded."),
    ("rate", "order_plant", "The plant's rate in the coming harvest."),
    ("recovery", "order_recovery", "The share of the crop that it brings in."),
    ("order_steps", "order_now_steps", "The steps to order now."),
    ("capital", "order_now_capital", "Their price."),
    (
        "crop_saved",
        "order_now_saved",
        "What they save in their first year, less running cost and upkeep.",
    ),
    ("npv", "order_now_npv", "Their net present value."),
    ("risk", "order_now_risk", "The chance that they never earn their cost back; good to tenths."),
    ("years_of_records", "model_years", "The complete years on Seasons."),
    ("mean_tons", "model_mean_tons", "The average of past crops."),
    ("sd_tons", "model_sd_tons", "Its standard deviation."),
    ("mean_days", "model_mean_days", "The average season, in days."),
    ("sd_days", "model_sd_days", "Its standard deviation."),
    (
        "best_rate",
        "model_best_rate",
        "The paper's rate of least cost, for a plant sized from nothing.",
    ),
    ("best_recovery", "at_best_recovery", "The share of the crop recovered at that rate."),
    ("best_chance", "at_best_chance", "The chance of a complete harvest at that rate."),
    ("best_cost", "at_best_cost", "Lost crop and idle capacity at that rate, in money a year."),
    ("policy_rate", "model_policy_rate", "The rate that meets your Policy."),
)


def define(book: Book) -> None:
    for name, area, _ in RESULTS:
        book.name(PREFIX + name, book.areas[area])
