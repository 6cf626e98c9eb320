"""Measures every speed target side by side: python -m tests.benchmarks.speed [WORD ...]

The words choose some of: solver, imports, start, example, weather, tickets, status, handouts,
scaling, limits, recalculation.
"""

import compileall
import html
import importlib.util
import os
import platform
import random
import re
import shutil
import subprocess
import sys
import tempfile
import timeit
from contextlib import chdir
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
from scipy import optimize, special, stats
from scipy.optimize.elementwise import find_root

import harvest_xl as hx
from tests.benchmarks import recalculation as edits
from tests.support import audit, pywin32
from tests.support.plans import ROOT, built_from, seasons_csv, simulated, write
from tests.support.weather import hourly as hourly_weather
from tests.support.weather import nights

# A fresh parent starts each process, so that the peak is the child's own and not this one's.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], check=True, capture_output=True)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.perf_counter() - start, peak / (1e6 if sys.platform == "darwin" else 1e3))
"""
_OPEN_AND_SAVE = "import openpyxl, sys; openpyxl.load_workbook(sys.argv[1]).save('copy.xlsx')"
_FORMAT_2_EXAMPLE = "954c73e:workbooks/planning.xlsx"
_ADD_UP = """
import pandas, sys
loads = pandas.read_csv(sys.argv[1])
loads["Year"] = pandas.to_datetime(loads["Date"]).dt.year
(loads.groupby(["Year", "Grower"])["Net lbs"].sum() / 2000).reset_index().to_excel("sums.xlsx")
"""
# Runs the command, with a window that closes once drawn, and fails if it has loaded too much.
_LIGHT = """
import atexit, os, sys
atexit.register(lambda: {"numpy", "openpyxl"} & set(sys.modules) and os._exit(1))
if "window" in sys.argv:
    import tkinter
    tkinter.Tk.mainloop = lambda root: (root.update(), root.destroy())
import harvest_xl.__main__
"""
missed = []


def report(work, figure, target, met):
    missed.extend([] if met else [work])
    print(f"| {work} | {figure} | {target}{'' if met else ' MISSED'} |", flush=True)


def skip(work, need):
    report(work, f"not measured: needs {need}", "", False)


def best(function, number=1):
    return min(timeit.repeat(function, number=number, repeat=7)) / number


def process(*arguments, repeat=1, before=()):
    """Seconds and MB of a whole Python process, at best."""
    runs = []
    for _ in range(repeat):
        with tempfile.TemporaryDirectory() as folder:
            command = [*before, sys.executable, "-S", "-c", _MEASURE, *map(str, arguments)]
            runs.append([*map(float, subprocess.check_output(command, cwd=folder).split())])
    return np.min(runs, axis=0)


def gap(r, k_h, k_l, ratio, tail=stats.norm.sf, bell=stats.norm.pdf):
    s = np.sqrt(k_h**2 + (r * k_l) ** 2)
    c = (r - 1) / s
    return tail(c) - bell(c) * r * k_l**2 / s - ratio


def quick_gap(*arguments):
    return gap(
        *arguments, lambda c: special.ndtr(-c), lambda c: np.exp(-c * c / 2) / 2.5066282746310002
    )


def solver():
    uniform = np.random.default_rng(0).uniform
    cases = [uniform(*span, 100_000) for span in ((0.05, 0.25), (0.25, 0.45), (0.02, 0.5))]
    brentq = best(lambda: optimize.brentq(gap, 0, 10, args=(0.15, 0.35, 0.1)), 50)
    many, rival = (
        best(lambda: hx.rstar(*cases)),
        best(lambda: find_root(quick_gap, (0, 10), args=cases)),
    )
    one = best(lambda: hx.rstar(0.15, 0.35, 0.1), 500)
    times = brentq / (many / 1e5)
    report(
        "100,000 r*, against `brentq`",
        f"{many * 1e3:.0f} ms, {times:,.0f}x",
        "1,000x",
        times >= 1000,
    )
    report("100,000 r*, against `find_root`", f"{rival / many:.1f}x", "3x", rival / many >= 3)
    report(
        "One r*, against `brentq`",
        f"{one * 1e6:.0f} us, {brentq / one:.1f}x",
        "5x",
        brentq / one >= 5,
    )

    pywin32.stand_in()
    k_h, k_l = (
        tuple(map(tuple, values[:10_000].reshape(100, 100).tolist())) for values in cases[:2]
    )
    cells = best(lambda: pywin32.call("HARVEST_RSTAR", k_h, k_l, 0.1, pywin32.OMITTED))
    report("100 x 100 cells through `call_udf`", f"{cells * 1e3:.0f} ms", "50 ms", cells < 0.05)


def imports():
    codes = "import harvest_xl.udfs", "import xlwings, scipy.special"
    ours, floor = np.min([[process("-c", code)[0] for code in codes] for _ in range(9)], axis=0)
    report("`import harvest_xl.udfs`", f"{ours / floor:.2f}x", "1.3x", ours / floor <= 1.3)


def command(*arguments, repeat=1):
    return process("-m", "harvest_xl", *arguments, repeat=repeat)


def within(work, measured, seconds, memory):
    figure, met = "{:.1f} s, {:,.0f} MB".format(*measured), all(measured < (seconds, memory))
    report(work, figure, f"{seconds} s, {memory} MB", met)


def linear(work, small, large):
    """For ten times the work."""
    time, memory = large / small
    report(work, f"{time:.1f}x the time, {memory:.1f}x the memory", "12x", max(time, memory) <= 12)


def file(name, text):
    return write(name, text).resolve()


def seasons(regions=3, years=22):
    return file(f"{regions}-{years}.csv", seasons_csv(simulated(regions, years, 0)))


def growers(count, regions=3):
    rows = (f"Grower {n},R{n % regions},{20 + n % 50},7,H{n // 9}\n" for n in range(count))
    return file(f"growers-{count}.csv", "Grower,Region,Acres,Yield,Harvester\n" + "".join(rows))


def start():
    screen = ("xvfb-run", "-a") if sys.platform == "linux" else ()
    for work, argument, before in (
        ("`--help`", "--help", ()),
        ("The window's first paint", "window", screen),
    ):
        if before and not shutil.which(before[0]):
            skip(work, before[0])
            continue
        target = "no numpy or openpyxl"
        try:
            seconds, _ = process("-c", _LIGHT, argument, repeat=3, before=before)
            report(work, f"{seconds:.2f} s, loads neither", target, True)
        except subprocess.CalledProcessError:
            report(work, "loads one of them, or fails", target, False)


def example():
    plan = Path("plan.xlsx").resolve()
    command("build", "-o", plan)
    sheets = b"".join(
        xml for name, xml in audit.parts(plan.read_bytes()).items() if "sheet" in name
    )
    letters = sum(len(html.unescape(f)) for f in re.findall("<f>([^<]*)", sheets.decode()))
    work = "Characters of formulas in the example"
    report(work, f"{letters / 1e6:.2f} million", "1.25 million", letters <= 1.25e6)

    work = "`{}`, against openpyxl opening and saving the example of format 2"
    shown = subprocess.run(["git", "-C", ROOT, "show", _FORMAT_2_EXAMPLE], capture_output=True)
    if shown.returncode:
        skip(work.format("build"), "the project's git history")
        return
    (yardstick := Path("format 2.xlsx").resolve()).write_bytes(shown.stdout)
    runs = [
        (command("build"), command("update", plan), process("-c", _OPEN_AND_SAVE, yardstick))
        for _ in range(9)
    ]
    build, update, floor = np.min(runs, axis=0)
    within("`build` on the example", build, 2, 250)
    for name, (seconds, _) in (("build", build), ("update", update)):
        times = seconds / floor[0]
        report(work.format(name), f"{seconds:.2f} s, {times:.2f}x", "1.0x", times <= 1)


def weather():
    def frost(text, repeat=1):
        return command("frost", file("weather.csv", text), "--start", "09-25", repeat=repeat)

    def daily(years):
        days = (date(500, 1, 1) + timedelta(n) for n in range(years * 365))
        rows = "".join(f"X1,{d},0.1,70,{65 - abs(d.month - 7) * 8 - d.day % 5}\n" for d in days)
        return "STATION,DATE,PRCP,TMAX,TMIN\n" + rows

    def hourly(years):
        days = nights(first=date(2023 - years, 1, 1))
        return hourly_weather("time,temperature_2m", "{d}T{h:02}:00,{t}", days)

    within("`frost` on 150 years", small := frost(daily(150), repeat=3), 2, 250)
    linear("150 to 1,500 years of weather", small, frost(daily(1500)))
    linear("1 to 10 years of hourly weather", frost(hourly(1)), frost(hourly(10)))


def tickets():
    years = range(2014, 2024)

    def loads(count):
        pick = random.Random(1).randint
        yield "Ticket,Date,Grower,Variety,Gross,Tare,Net lbs\n"
        for n in range(count):
            year, net = years[n * len(years) // count], pick(4000, 50_000)
            when = f"{datetime(year, 9, 15) + timedelta(minutes=pick(0, 57_600)):%m/%d/%Y %H:%M}"
            yield f"{n + 1},{when},Grower {pick(1, 900)},Concord,{net + 9000},9000,{net}\n"

    days = file("days.csv", "Year,Days\n" + "".join(f"{year},{45 + year % 7}\n" for year in years))
    small, large = (
        command("build", days, file("tickets.csv", "".join(loads(count))))
        for count in (50_000, 500_000)
    )
    linear("50,000 to 500,000 tickets", small, large)

    work = "`build` from 200,000 tickets, against pandas adding them up"
    if not importlib.util.find_spec("pandas"):
        skip(work, "pandas")
        return
    many = file("tickets.csv", "".join(loads(200_000)))
    runs = [(command("build", days, many), process("-c", _ADD_UP, many)) for _ in range(5)]
    (seconds, memory), (floor, _) = np.min(runs, axis=0)
    figure = f"{seconds:.1f} s, {seconds / floor:.1f}x, {memory:.0f} MB"
    report(work, figure, "2.5x, 200 MB", seconds / floor <= 2.5 and memory < 200)


def status():
    """A day's run, which reads the day before's workbook and replaces it."""
    pick, first = random.Random(1).randint, date(2026, 9, 15)
    loads = "Ticket,Date,Grower,Net lbs\n" + "".join(
        f"{n + 1},{first + timedelta(n // 700)},Grower {pick(0, 999)},{pick(4000, 20_000)}\n"
        for n in range(20_000)
    )
    plan, output = Path("status plan.xlsx").resolve(), Path("status.xlsx").resolve()
    plants = file("plants.csv", "Region,Current rate\nR0,1500\nR1,1500\nR2,1500\n")
    command("build", seasons(), plants, growers(1000), "-o", plan)
    arguments = "status", plan, file("so far.csv", loads), "-o", output
    command(*arguments, "--on", "2026-10-01")
    within("`status` on 20,000 tickets of 1,000 growers", command(*arguments, repeat=3), 3, 250)


def handouts():
    files = seasons(), growers(1000)
    within("`handouts` for 1,000 growers", small := command("handouts", *files), 12, 500)
    within("The same with `--pdf`", command("handouts", *files, "--pdf"), 30, 500)
    linear("1,000 to 10,000 growers", small, command("handouts", seasons(), growers(10_000)))


def scaling():
    for work, *sizes in (
        ("10 to 100 regions", (10, 22), (100, 22)),
        ("22 to 220 years", (3, 22), (3, 220)),
    ):
        linear(work, *(command("build", seasons(*size)) for size in sizes))


def limits():
    small, large = (command("build", seasons(regions, 50)) for regions in (20, 200))
    within("`build` on 200 regions of 50 years", large, 24, 800)
    linear("20 to 200 regions of 50 years", small, large)


def recalculation():
    work = "Recalculating in LibreOffice, 10 regions and 1,000 growers, after an edit on {}"
    if not shutil.which("soffice"):
        skip(work.format("any sheet"), "LibreOffice")
        return
    plants = "".join(f"R{n},1200,150,1000000\n" for n in range(10))
    built = built_from(
        seasons(10).read_text(),
        "Region,Current rate,Step rate,Step capital\n" + plants,
        growers(1000, regions=10).read_text(),
    )

    def cell(name, below=0):
        area = built.book.areas[name]
        return area.sheet, area.top + below, area.left

    pairs = {
        "Seasons": (cell("seasons_tons", 1), cell("model_best_rate")),
        "Regions": (cell("regions_current_rate", 1), cell("picking_full")),
        "Growers": (cell("growers_acres", 1), cell("picking_full")),
    }
    times = edits.seconds(Path.cwd(), built.data, pairs.values())
    for sheet, seconds in zip(pairs, times, strict=True):
        report(work.format(sheet), f"{seconds:.2f} s", "1 s", seconds < 1)


if __name__ == "__main__":
    parts = solver, imports, start, example, weather, tickets, status, handouts, scaling, limits
    named = {part.__name__: part for part in (*parts, recalculation)}
    if set(sys.argv[1:]) - named.keys():
        sys.exit(__doc__)
    os.environ["PYTHONPATH"] = str(ROOT)  # this copy, whichever is installed
    compileall.compile_dir(ROOT / "harvest_xl", quiet=1)  # as pip does
    print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}\n")
    print("| Work | Measured | Target |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for name in sys.argv[1:] or named:
            named[name]()
    sys.exit(bool(missed))
