"""Why the packages cannot be installed, for `run.py` and the add-in's installer.

Both run before anything is installed, so this uses the standard library alone.
"""

import re
import sys
import sysconfig

# Windows has no compiler, and pip's attempt to use one would bury the cause.
PIP_INSTALL = (
    *("-m", "pip", "install", "--disable-pip-version-check", "--retries", "2"),
    *(["--only-binary", ":all:"] if sys.platform == "win32" else []),
)
_NO_NETWORK = r"Connection\w*Error|Connect\w*Timeout|ProxyError|SSLError|NameResolution|timed out"


def unfit_python() -> str | None:
    platform = sysconfig.get_platform()
    if platform == "win-amd64" or not platform.startswith("win"):
        return None
    kind = "32-bit" if platform == "win32" else "ARM64"
    return (
        f"This is {kind} Python, for which some of the packages are not made. Install the one that "
        'python.org calls "Windows installer (64-bit)", and run this again with it. It suits '
        "32-bit Excel and ARM computers too."
    )


def why_pip_failed(output: str) -> str:
    if re.search(_NO_NETWORK, output):
        return (
            "The packages could not be downloaded. Connect to the internet, or ask your IT staff "
            "for the proxy setting, and run this again."
        )
    if missing := re.search(r"No matching distribution found for ([\w.-]+)", output):
        return (
            f"pip found no {missing[1]} for Python {sysconfig.get_python_version()}. If that "
            "Python is new, install the release before it from python.org and run this again with "
            "that one."
        )
    return "\n".join(["pip could not install it, and said:", *output.strip().splitlines()[-6:]])
