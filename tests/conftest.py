import os

import pytest

import crossbook
from crossbook.core.build import IS_COMPILED

MODE = "compiled" if IS_COMPILED else "plain"


def pytest_report_header():
    return f"crossbook: {MODE}, from {os.path.dirname(crossbook.__file__)}"


def pytest_configure():
    expected = "plain" if os.environ.get("CROSSBOOK_PURE") == "1" else os.environ.get("CROSSBOOK_EXPECT", MODE)
    if expected != MODE:
        raise pytest.UsageError(f"expected a {expected} crossbook, but the one imported is {MODE}")
