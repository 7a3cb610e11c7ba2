"""The examples in the README and in the pages about scenarios and Python."""

import re
import shlex

import pytest
from click.testing import CliRunner
from support.shared import ROOT

from crossbook.cli.main import main
from crossbook.core.settings.loading import load_settings
from crossbook.venue.scenarios.cells import actions


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def with_output(page, language):
    found = blocks(page)
    pairs = [(text, found[place + 1][1]) for place, (kind, text) in enumerate(found) if kind == language]
    assert pairs
    return pairs


def crossbook(*arguments):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_prints_what_the_page_says(page, capsys):
    for source, output in with_output(page, "python"):
        exec(source, {})
        assert capsys.readouterr().out == output


def test_the_scenario_prints_what_the_page_says(tmp_path):
    for scenario, output in with_output("docs/scenarios.md", "csv"):
        (tmp_path / "s.csv").write_text(scenario)
        assert crossbook("run", str(tmp_path / "s.csv")) == output


def test_the_readme_explains_an_order(monkeypatch):
    monkeypatch.chdir(ROOT)
    (session,) = (text for kind, text in blocks("README.md") if kind == "console")
    command, output = session.split("\n", 1)
    assert crossbook(*shlex.split(command)[2:]) == output


def test_getting_started(monkeypatch, tmp_path):
    monkeypatch.chdir(ROOT)
    found = blocks("docs/getting-started.md")
    runs = [line for _, text in found for line in text.splitlines() if line.startswith("crossbook run")]
    assert len(runs) == 2
    assert all("closing_cross" in crossbook(*shlex.split(line)[1:]) for line in runs)
    (tmp_path / "s.toml").write_text(next(text for kind, text in found if kind == "toml"))
    assert load_settings(tmp_path / "s.toml").symbols[0].tier == 2


def test_every_action_is_on_some_page():
    pages = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    assert [name for name in actions() if f"`{name}`" not in pages] == []


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
