"""Real data and sample cases that lie beside a checkout, and not in it."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = Path(os.environ.get("CROSSBOOK_SHARED", ROOT.parent / "shared"))


def shared_file(name):
    """Skips the test if the file is absent."""
    path = SHARED / name
    if not path.exists():
        pytest.skip(f"{name} is not beside the checkout")
    return path
