"""Time and memory to read delivery tickets: ten times the loads may take twelve times as much.

python tests/benchmarks/tickets.py
"""

import random
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

YEARS = range(2014, 2024)
MEASURE = """
import resource, sys, time
from pathlib import Path
from harvest_xl.records.load import load
from harvest_xl.records.report import Report
began = time.process_time()
load([Path(name) for name in sys.argv[1:]], Report())
print(time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""


def lines(count):
    pick = random.Random(1).randint
    yield "Ticket,Date,Grower,Variety,Gross,Tare,Net lbs\n"
    for n in range(count):
        when = datetime(YEARS[n * len(YEARS) // count], 9, 15) + timedelta(minutes=pick(0, 57_600))
        net = pick(4000, 50_000)
        weights = f"{net + 9000},9000,{net}"
        yield f"{n + 1},{when:%m/%d/%Y %H:%M},Grower {pick(1, 900)},Concord,{weights}\n"


def measure(folder, count):
    tickets, days = folder / "tickets.csv", folder / "days.csv"
    tickets.write_text("".join(lines(count)))
    days.write_text("Year,Days\n" + "".join(f"{year},50\n" for year in YEARS))
    printed = subprocess.check_output([sys.executable, "-c", MEASURE, days, tickets])
    seconds, megabytes = map(float, printed.split())
    print(f"{count:,} tickets: {seconds:.1f} s, {megabytes:.0f} MB")
    return seconds, megabytes


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        small, large = (measure(Path(name), count) for count in (50_000, 500_000))
    sys.exit(any(more > 12 * less for less, more in zip(small, large, strict=True)))
