"""The manual's claims about tests and defaults."""

import re
from pathlib import Path

from crossbook.core.settings.loading import load_settings

ROOT = Path(__file__).parents[2]


def test_every_test_that_a_page_names_exists():
    files = list((ROOT / "tests").rglob("test_*.py"))
    known = {file.stem for file in files}
    for file in files:
        known.update(re.findall(r"^def (test_\w+)", file.read_text(encoding="utf-8"), re.MULTILINE))
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    named = {name for page in pages for name in re.findall(r"[`/](test_\w+)", page.read_text(encoding="utf-8"))}
    assert named
    assert named - known <= {"test_issue"}  # a field of `security`


def test_the_settings_on_the_rules_page_are_the_defaults(tmp_path):
    (text,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/rules.md").read_text(encoding="utf-8"), re.DOTALL)
    config = tmp_path / "venue.toml"
    config.write_text(text)
    assert load_settings(config).rules == load_settings(None).rules
