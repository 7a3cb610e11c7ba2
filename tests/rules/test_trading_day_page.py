"""docs/trading-day.md"""

import re
from pathlib import Path

HERE = Path(__file__).parent
PAGE = (HERE.parents[1] / "docs" / "trading-day.md").read_text()


def test_the_example_runs():
    (example,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    exec(example, {})


def test_every_test_that_the_page_names_exists():
    tests = " ".join(name for path in HERE.glob("test_*.py") for name in re.findall(r"def test_\w+", path.read_text()))
    tables = re.findall(r"\| Test \|\n\S+\n((?:\|.*\n)+)", PAGE)
    cells = [row.split("|")[-2] for table in tables for row in table.splitlines()]
    named = [name for cell in cells for name in re.findall(r"`(\w+)`", cell)]
    assert len(named) >= len(cells) > 50
    assert [name for name in named if name not in tests] == []
