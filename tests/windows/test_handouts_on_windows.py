"""Handouts on several processes, started as the window starts them: with no console."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
SCRIPT = """
import sys, time
from pathlib import Path
sys.path.insert(0, sys.argv[1])

def job(report):
    import loky
    from harvest_xl import jobs
    from harvest_xl.records.columns import Options
    from harvest_xl.workbook.handouts import making

    making._GROWERS_A_PROCESS, making._BATCH, loky.cpu_count = 5, 2, lambda: 2
    making._one = None  # so that this process cannot step in for the others
    return sys.stdout, jobs.handouts([], Path("growers"), Options(), report, pdf=True)

if __name__ == "__main__":
    from harvest_xl.window.worker import Worker

    worker = Worker(job)
    while not (outcome := worker.poll()):
        time.sleep(0.1)
    Path("outcome").write_text(repr((outcome.result, outcome.error)))
"""


def test_from_the_windows_worker_under_pythonw():
    Path("script.py").write_text(SCRIPT)
    pythonw = Path(sys.executable).with_name("pythonw.exe")
    subprocess.run(
        [pythonw, "script.py", ROOT], creationflags=subprocess.DETACHED_PROCESS, timeout=300
    )
    assert Path("outcome").read_text() == "((None, 10), None)"
    assert len(list(Path("growers").rglob("*.pdf"))) == 11
