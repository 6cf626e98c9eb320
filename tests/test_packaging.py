"""Installed away from the checkout, from a wheel and from a git URL."""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support import audit
from tests.support.plans import ROOT

pytestmark = pytest.mark.network


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy_builds_the_example(tmp_path, shipped, route):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(
        ROOT / "harvest_xl", source / "harvest_xl", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip"]
    if route == "wheel":
        run(*pip, "wheel", "--no-deps", source)
        (package,) = tmp_path.glob("*.whl")
    elif not shutil.which("git"):
        pytest.skip("git is not installed")
    else:
        author = ["-c", "user.name=test", "-c", "user.email=test@example.com"]
        for command in (["init"], ["add", "."], [*author, "commit", "-m", "Test"]):
            run("git", *command, cwd=source)
        package = f"git+{source.as_uri()}"
    run(*pip, "install", "--no-deps", "--target", site, package)

    # -S leaves out the checkout's own editable install; the dependencies are borrowed by path.
    start = f"import sys; sys.path[:0] = {[str(site), sysconfig.get_path('purelib')]!r}; "
    command = [
        sys.executable,
        "-S",
        "-c",
        start + "from harvest_xl.cli import main; sys.exit(main())",
    ]
    run(*command, "examples")
    assert audit.parts(Path("workbooks/planning.xlsx").read_bytes()) == audit.parts(shipped.data)
    if sys.platform != "win32":  # pywin32 cannot be borrowed this way
        run(*command, "addin", "build")

    # The add-in's installer packs an installed copy up again, to put it in its own environment.
    pack = "from harvest_xl.addin.install import Path, _source; print(_source(Path('site')))"
    wheel = run(sys.executable, "-S", "-c", start + pack).strip()
    run(*pip, "install", "--no-deps", "--target", "again", wheel)
    assert Path("again/harvest_xl/addin/templates/ribbon.xml").exists()
