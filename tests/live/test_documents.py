"""The examples in the pages about the live venue."""

import re
import shlex
import tomllib
from pathlib import Path

import msgspec
import pytest
from support.live import LiveVenue

from crossbook.core.settings.live import Live
from crossbook.core.settings.model import Settings

PAGES = {name: (Path(__file__).parents[2] / "docs" / name).read_text() for name in ("live-venue.md", "recovery.md")}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


@pytest.mark.parametrize("page", PAGES)
def test_the_commands_run(page, tmp_path):
    (session,) = blocks(page, "console")
    with LiveVenue(tmp_path) as venue:
        for line in session.splitlines():
            arguments = shlex.split(line.removeprefix("$ crossbook ").replace("events.csv", f"{tmp_path}/events.csv"))
            assert venue.run(*arguments, *(("--base-port", venue.base_port) if arguments[0] == "up" else ())).stdout
        assert not venue.is_up()


def test_every_setting_is_shown_and_the_defaults_are_right():
    tables = {page: [tomllib.loads(text) for text in blocks(page, "toml")] for page in PAGES}
    for defaults, *examples in tables.values():
        assert msgspec.convert(defaults, Settings).live == Live()
        assert all(msgspec.convert(example, Settings).live != Live() for example in examples)
    assert all(re.search(rf"\b{key}\b", "".join(PAGES.values())) for key in Live.__struct_fields__)
