import pytest
from support.order_entry import Rig


@pytest.fixture
def open_rig(tmp_path):
    """Every test that uses a rig is also a test of recovery: see `Rig.close`."""
    rigs = []

    def open_one(*arguments, **keywords):
        folder = tmp_path / str(len(rigs))
        folder.mkdir()
        rigs.append(Rig(folder, *arguments, **keywords))
        return rigs[-1]

    yield open_one
    for rig in rigs:
        rig.close()


@pytest.fixture
def rig(open_rig):
    return open_rig()
