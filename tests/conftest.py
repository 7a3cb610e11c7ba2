import os

import pytest

from crossbook.shards import shard

MODE = "plain" if shard.__file__.endswith(".py") else "compiled"


def pytest_report_header():
    return f"crossbook: {MODE}, from {os.path.dirname(os.path.dirname(shard.__file__))}"


def pytest_configure():
    expected = os.environ.get("CROSSBOOK_EXPECT", MODE)
    if expected != MODE and os.environ.get("CROSSBOOK_PURE") != "1":
        raise pytest.UsageError(f"expected a {expected} crossbook, but the one imported is {MODE}")
