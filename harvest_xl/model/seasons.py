"""The season to plan for, from the seasons on record."""

from collections.abc import Sequence

import numpy as np

from harvest_xl.model import rules
from harvest_xl.model.arrays import Floats


def is_uneven(days: Sequence[float] | Floats) -> bool:
    """Whether each recorded season is taken as equally likely, in place of a bell curve.

    A bell curve fitted to one frost-free year would predict early frosts to match it.
    """
    can_test = len(days) >= rules.ENOUGH_TO_TEST
    medians = rules.LONG_SEASON if can_test else rules.LONG_SEASON_UNTESTED
    if max(days) > medians * np.median(days):
        return True
    if not can_test or min(days) == max(days):
        return False
    from scipy.stats import shapiro  # here, as it takes three times as long to import as the rest

    return bool(shapiro(days).pvalue < rules.POOR_FIT)


def is_endless(days: Sequence[float] | Floats) -> bool:
    """Whether something other than frost must be what ends this harvest."""
    return bool(np.median(days) >= rules.ENDLESS_SEASON)
