"""How the sheet's own checks behave on good 22-year histories: python -m tests.benchmarks.trust"""

import math

import numpy as np
from scipy import stats

from harvest_xl.workbook.planning.working.plan_checks import CHECKS
from tests.support import oracle
from tests.support.plans import built_from, seasons_csv, simulated

BOOKS, REGIONS = 20, 50

if __name__ == "__main__":
    print("| k_h | k_l | Range covers the true size | No warning | Warnings |")
    print("|---|---|---|---|---|")
    for case, (k_h, k_l) in enumerate([(0.05, 0.25), (0.15, 0.35), (0.25, 0.45)]):
        # Flooring the season adds its mean shortfall below 0 to what capacity is used.
        below = k_l * stats.norm.pdf(1 / k_l) - stats.norm.sf(1 / k_l)
        true_size, covered, warned = 50_000 / 40 * oracle.rstar(k_h, k_l, 28 / 250 - below), [], []
        for book in range(BOOKS):
            built = built_from(seasons_csv(simulated(REGIONS, 22, [case, book], k_h, k_l)))
            for n in range(REGIONS):
                off = math.log(built["order_sized"][n] / true_size)
                covered.append(abs(off) <= math.log(built["sure_reach"][n]))
                warned.append([built[f"found_{check.key}"][n] == "Look" for check in CHECKS])
        shares = sorted(zip(np.mean(warned, axis=0), (c.title for c in CHECKS), strict=True))
        common = ", ".join(
            f"{title.lower()} {share:.0%}" for share, title in shares[::-1] if share >= 0.005
        )
        quiet = 1 - np.any(warned, axis=1).mean()
        print(f"| {k_h} | {k_l} | {np.mean(covered):.1%} | {quiet:.0%} | {common} |", flush=True)
