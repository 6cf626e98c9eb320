"""These tests need Windows. Elsewhere `.ci/windows-python -m pytest tests/windows` runs them."""

import sys

collect_ignore_glob = [] if sys.platform == "win32" else ["test_*.py"]
