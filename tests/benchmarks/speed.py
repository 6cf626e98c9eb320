"""Measures every speed target side by side: python -m tests.benchmarks.speed"""

import platform
import subprocess
import sys
import tempfile
import timeit
from datetime import date, timedelta
from pathlib import Path

import numpy as np
from scipy import optimize, special, stats
from scipy.optimize.elementwise import find_root

import harvest_xl as hx
from tests.support import pywin32
from tests.support.plans import seasons_csv, simulated, write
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
missed = []


def report(work, figure, target, met):
    missed.extend([] if met else [work])
    print(f"| {work} | {figure} | {target}{'' if met else ' MISSED'} |", flush=True)


def best(function, number=1):
    return min(timeit.repeat(function, number=number, repeat=7)) / number


def process(*arguments, repeat=1):
    """Seconds and MB of a whole Python process, at best."""
    runs = []
    for _ in range(repeat):
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-S", "-c", _MEASURE, *map(str, arguments)]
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


def scaling(folder):
    def build(regions=3, years=22):
        return "build", write(
            folder / f"{regions}-{years}.csv", seasons_csv(simulated(regions, years, 0))
        )

    def handouts(count):
        rows = "".join(f"Grower {n},R{n % 3},{20 + n % 50},7,H{n // 9}\n" for n in range(count))
        growers = write(folder / f"g{count}.csv", "Grower,Region,Acres,Yield,Harvester\n" + rows)
        return "handouts", build()[1], growers

    def frost(years):
        days = (date(500, 1, 1) + timedelta(n) for n in range(years * 365))
        rows = "".join(f"X1,{d},0.1,70,{65 - abs(d.month - 7) * 8 - d.day % 5}\n" for d in days)
        return (
            "frost",
            write(folder / f"w{years}.csv", "STATION,DATE,PRCP,TMAX,TMIN\n" + rows),
            "--start",
            "09-25",
        )

    def hourly(years):
        days = nights(first=date(2023 - years, 1, 1))
        text = hourly_weather("time,temperature_2m", "{d}T{h:02}:00,{t}", days)
        return "frost", write(folder / f"h{years}.csv", text), "--start", "09-25"

    def command(*arguments, repeat=1):
        return process("-m", "harvest_xl", *arguments, repeat=repeat)

    example = command("build", repeat=5)
    weather, growers = command(*frost(150), repeat=3), command(*handouts(1000))
    for work, (seconds, memory), most_seconds, most_memory in (
        ("`build` on the example", example, 2, 250),
        ("`frost` on 150 years", weather, 2, 250),
        ("`handouts` for 1,000 growers", growers, 30, 500),
    ):
        met = seconds < most_seconds and memory < most_memory
        report(
            work, f"{seconds:.1f} s, {memory:.0f} MB", f"{most_seconds} s, {most_memory} MB", met
        )
    for work, large, small in (
        ("10 to 100 regions", build(regions=100), command(*build(regions=10))),
        ("22 to 220 years", build(years=220), command(*build())),
        ("1,000 to 10,000 growers", handouts(10_000), growers),
        ("150 to 1,500 years of weather", frost(1500), weather),
        ("1 to 10 years of hourly weather", hourly(10), command(*hourly(1))),
    ):
        time, memory = command(*large) / small
        report(
            work, f"{time:.1f}x the time, {memory:.1f}x the memory", "12x", max(time, memory) <= 12
        )


if __name__ == "__main__":
    print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}\n")
    print("| Work | Measured | Target |\n|---|---|---|")
    solver()
    imports()
    with tempfile.TemporaryDirectory() as scratch:
        scaling(Path(scratch))
    sys.exit(bool(missed))
