import pytest

from harvest_xl.addin import xlam
from tests.support import macros


@pytest.fixture(scope="session")
def addin(tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "harvest_xl.xlam"
    path.write_bytes(xlam.build(macros.PYTHON))
    return path


@pytest.fixture(scope="session")
def modules(addin):
    return macros.modules_of(addin)
