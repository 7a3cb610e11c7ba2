import pytest


@pytest.fixture(params=["buy", "sell"])
def side(request):
    """The side that a scenario's buy is played as."""
    return request.param
