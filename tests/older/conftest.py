from functools import partial
from types import SimpleNamespace

import pytest
from support import scenario


def _player(market, directory):
    config = directory / f"{market}.toml"
    config.write_text(f'market = "{market}"')
    return SimpleNamespace(check=partial(scenario.check, config=config), both=partial(scenario.both, config=config))


@pytest.fixture
def its(tmp_path):
    return _player("its", tmp_path)


@pytest.fixture
def naqcess(tmp_path):
    return _player("naqcess", tmp_path)
