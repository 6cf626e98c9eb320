"""Illustrative weather, and the seasons that are read from it."""

import math
import random
from datetime import date, timedelta
from pathlib import Path

from harvest_xl import jobs
from harvest_xl.records.columns import Options
from harvest_xl.records.report import InputError, Report
from tests.support.plans import write

FROSTS = {2021: "2021-10-28", 2022: "2022-11-03"}


def nights(frosts=FROSTS, first=date(2021, 8, 1), last=date(2022, 12, 31)):
    """Minimums in °C that wander about the season's, above freezing but for −4 on each frost."""
    scatter = random.Random(0).uniform
    days = (first + timedelta(n) for n in range((last - first).days + 1))
    mild = {
        day: round(9 - 6 * math.cos((day.timetuple().tm_yday - 20) / 58.1) + scatter(-2, 2), 1)
        for day in days
    }
    return mild | {day: -4.0 for day in mild if str(day) in frosts.values()}


def table(header, line, days=None):
    """`line` is a function, or a format of the day `d` and its minimum `t`.

    A format may also use the maximum `x`, the ground's minimum `g`, tenths `n`, °F `f` and `k`.
    """

    def formatted(d, t):
        more = {"x": round(t + 11, 1), "g": round(t - 9, 1), "k": t + 273.15}
        return line.format(d=d, t=t, n=round(10 * t), f=round(t * 1.8 + 32), **more)

    write_row = line if callable(line) else formatted
    return "\n".join([header, *(write_row(d, t) for d, t in (days or nights()).items()), ""])


def daily(days=None):
    return table("Date,Min temp (°C)", "{d},{t}", days)


def hourly(header, line, days=None, hours=range(24)):
    """The minimum comes at 6 o'clock."""

    def rows(d, t):
        return "\n".join(line.format(d=d, h=h, t=round(t + abs(h - 6) / 2, 1)) for h in hours)

    return table(header, rows, days)


class Frosts:
    """What `frost` makes of some files, each given as its text or its path."""

    def __init__(self, *files, **options):
        self.paths = [
            file if isinstance(file, Path) else write(f"w{n}.csv", file)
            for n, file in enumerate(files, 1)
        ]
        self.options = Options(**{"start": (9, 25)} | options)
        report, self.problems, self.questions, self.dates = Report(), "", [], {}
        try:
            rows = jobs.frost(self.paths, None, self.options, report).table.splitlines()[1:]
            self.dates = {int(row[:4]): row.split(",")[2] for row in rows}
        except InputError as error:
            self.problems, self.questions = str(error), error.questions
        self.notes = "\n".join(report.notes)

    def answer(self, label):
        (question,) = self.questions
        assert "--" not in question.prompt
        options = self.options.answered(question, question.choices[label])
        return Frosts(*self.paths, **vars(options))
