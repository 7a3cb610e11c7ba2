import json
import re
import shlex
import socket
import subprocess
from pathlib import Path

import click
import pytest
from click.testing import CliRunner
from support.live import LiveVenue, free_base_port, live_venue, wait_for
from support.trader import Trader
from support.web import tool

from crossbook.cli.main import main
from crossbook.core.settings.loading import load_settings
from crossbook.core.settings.model import Settings
from crossbook.venue.tools.settings_text import settings_text

LIVE = (
    *("order buy X 1 1", "cancel a", "reduce a 1", "replace a --qty 1", "orders", "watch X", "top", "accounts"),
    *("halt X", "resume X", "halts", "news X --release 12:00", "corporate-action X --split 2:1", "review 1"),
    *("break 1", "short-sale-test X on"),
)


def run(line, data_dir=None):
    return CliRunner().invoke(main, shlex.split(line), env={"CROSSBOOK_DATA_DIR": data_dir and str(data_dir)})


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    """Each test keeps to symbols of its own."""
    with live_venue(tmp_path_factory.mktemp("operator")) as venue:
        yield venue


@pytest.fixture
def ask(venue):
    def ask(line, status=0):
        done = run(f"{line} --json", venue.data_dir)
        assert done.exit_code == status, done.output
        return json.loads(done.stdout)

    return ask


def brief(events, *fields):
    return [(event["event"], *(event[field] for field in fields if field in event)) for event in events]


def test_an_order_is_entered_changed_listed_and_cancelled(ask):
    entered = ask("order BUY adbe 1,000 '$9.99' --id a --with display-qty=200")
    assert brief(entered, "qty", "display_qty") == [("accepted",), ("posted", 1000, 200)]
    assert brief(ask("reduce a 600"), "qty") == [("cancelled", 400)]
    assert brief(ask("replace a --price 9.98 --new-id b"), "price") == [("replaced",), ("posted", "9.98")]
    row = {"id": "b", "price": "9.98", "display_price": "9.98", "qty": 600, "display_qty": 200}
    assert ask("orders adbe") == [{"symbol": "ADBE", "side": "bid"} | row]
    assert ask("orders adbe")[0] in ask("orders")
    assert brief(ask("cancel b"), "qty") == [("cancelled", 600)]
    assert brief(ask("cancel b", status=1)) == [("cancel_rejected",)]


def test_an_away_quote_is_set_and_protected(ask):
    assert ask("venues quote arca intc --bid 9.99 --ask 10.01 --ask-qty 300") == []
    assert brief(ask("order buy INTC 100 10.05"), "price", "display_price")[-1] == ("posted", "10.01", "10.00")
    assert brief(ask("venues quote nowhere INTC --bid 9", status=1), "reason") == [("rejected", "unknown_venue")]


def test_a_clients_orders_are_seen_and_cancelled(venue, ask):
    trader = Trader(venue)
    trader.order("T1", "B", 100, "AMD", 1000)
    trader.order("T2", "S", 100, "AMD", 1100)
    trader.settle()
    assert [each["id"] for each in ask("orders AMD")] == ["T1", "T2"]
    assert "For clients, use `cancel --all`" in run("cancel T1", venue.data_dir).stderr
    session = next(each for each in ask("accounts")[0]["sessions"] if each["protocol"] == "ouch42")
    assert (session["clients"], session["open_orders"]) == (1, 2)
    assert brief(ask("cancel --all --symbol amd --side sell"), "id") == [("cancelled", "T2")]
    trader.read_until(lambda: ("C", "T2") in trader.story())
    assert "ouch42" in run("accounts", venue.data_dir).output


def test_news_halts_a_symbol_and_resume_starts_the_display_only_period(venue, ask):
    assert brief(ask("news INTC --release 15:00 --halt"), "timely", "state") == [
        ("news_notice", True),
        ("status", "halted"),
    ]
    assert brief(ask("resume INTC"), "state")[0] == ("status", "quoting")
    assert brief(ask("halt MU --reason operational"), "state") == [("status", "halted")]
    wait_for(
        lambda: [(each["symbol"], each["state"]) for each in ask("halts")] == [("INTC", "quoting"), ("MU", "halted")]
    )
    assert re.search(r"INTC +quoting +10:0\d:\d\d +10:0\d:\d\d", run("halts", venue.data_dir).output)


def test_a_split_adjusts_orders(ask):
    ask("order buy COST 100 50 --tif gtc")
    ask("corporate-action COST --split 2:1")
    assert [(each["qty"], each["price"]) for each in ask("orders COST")] == [(200, "25.00")]


def test_trades_are_reviewed_broken_and_watched(venue, ask):
    def trade(price):
        ask(f"order sell CSCO 100 {price}")
        return next(event["match"] for event in ask(f"order buy CSCO 100 {price}") if event["event"] == "executed")

    fair, close, wild = trade("100.00"), trade("100.01"), trade("105.00")
    assert brief(ask(f"review {close}", status=1)) == [("rejected",)]
    assert set(brief(ask(f"review {wild}"), "match")) == {("broken", wild)}
    assert set(brief(ask(f"break {fair}"), "match")) == {("broken", fair)}
    wait_for(lambda: ask("watch csco")["volume"] == 100)
    assert [sale["match"] for sale in ask("watch csco")["tape"]] == [fair, close, wild]
    assert run("watch CSCO --count 2 --every 0.05", venue.data_dir).output.count("last 100.01, volume 100") == 2


def test_the_short_sale_test_is_started_and_lifted(ask):
    assert brief(ask("short-sale-test PEP on"), "active") == [("short_sale_test", True)]
    assert brief(ask("short-sale-test PEP off"), "active") == [("short_sale_test", False)]


def test_top_lists_every_process_and_stage(venue, ask):
    now = ask("top --every 0.05")
    assert now["taking_orders"]
    assert {each["role"] for each in now["processes"]} == set(venue.pids()) - {"supervisor"}
    assert {"request_to_reply", "journal", "match"} <= set(now["latency_microseconds"])
    assert "shard-1" in run("top --every 0.05", venue.data_dir).output


def test_an_id_stays_text(venue):
    entered = run("order buy GE 100 5 --id '[red]\x1b[2J'", venue.data_dir).output
    for output in (entered, run("orders GE", venue.data_dir).output):
        assert "[red]\\x1b[2J" in output


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("order buy F ten 5", "qty: expected a number, got 'ten'"),
        ("order buy F 1 5 --tif never", "tif: expected one of day"),
        ("order buy F 1 5 --with colour=red", "'colour' is not a field"),
        ("order buy F 1 5 --with iso", "--with takes FIELD=VALUE"),
        ("halt F --reason whim", "reason: expected one of extraordinary"),
        ("corporate-action F --split half", "expected a split such as 3:2"),
        ("cancel", "give an order's ID"),
        ("cancel a --all", "give an order's ID"),
        ("cancel --all --symbol ''", "cannot be empty"),
        ("orders NOPE", "'NOPE' is not listed"),
        ("watch NOPE", "'NOPE' is not listed"),
        ("top --every nan", "expected a number from"),
    ],
)
def test_bad_input_is_named(venue, line, cause):
    done = run(line, venue.data_dir)
    assert (done.exit_code, cause in done.output) == (2, True), done.output


@pytest.mark.parametrize("line", LIVE)
def test_with_no_venue_a_command_says_how_to_start_one(tmp_path, line):
    done = run(line, tmp_path)
    assert (done.exit_code, "start one with `crossbook up" in done.output) == (1, True)


def test_every_help_has_an_example():
    def helps(command, path):
        context = click.Context(command)
        for name in command.list_commands(context) if isinstance(command, click.Group) else ():
            yield f"{path} {name}", run(f"{path} {name} --help").output
            yield from helps(command.get_command(context, name), f"{path} {name}")

    assert [name for name, text in helps(main, "") if "Example" not in text] == []


def test_a_new_settings_file_holds_the_defaults_and_every_line_can_be_used(tmp_path):
    path = tmp_path / "venue.toml"
    assert run(f"config init {path}").exit_code == 0
    assert load_settings(path) == Settings()
    assert "File exists" in run(f"config init {path}").output
    path.write_text(re.sub(r"(?m)^# (\w+ = |\[)", r"\1", path.read_text()))
    found = json.loads(run(f"config check {path} --json").stdout)
    assert (found["symbols"], found["accounts"], found["away_markets"]) == (1, 1, 1)
    settings = load_settings(path)
    assert (settings.rules, settings.live) == (Settings().rules, Settings().live)
    path.write_text(settings_text(settings))
    assert load_settings(path) == settings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[live]\nshard = 2", "unknown key `shard`"),
        ('[live]\nhost = "0.0.0.0"', "needs [[accounts]]"),
        ('symbol_files = ["missing.txt"]', "missing.txt"),
    ],
)
def test_config_check_finds_what_up_would(tmp_path, text, cause):
    (tmp_path / "bad.toml").write_text(text)
    done = run(f"config check {tmp_path / 'bad.toml'}")
    assert (done.exit_code, cause in done.output) == (2, True), done.output


def test_doctor_finds_a_busy_port_and_a_missing_core(tmp_path):
    def errors(more=""):
        (tmp_path / "venue.toml").write_text(f"[live]\nbase_port = {port}\n{more}")
        done = run(f"doctor --json --config {tmp_path / 'venue.toml'}", tmp_path / "new")
        return done.exit_code, [
            each["check"] for each in json.loads(done.stdout)["checks"] if each["verdict"] == "error"
        ]

    port = free_base_port()
    assert errors() == (0, [])
    with socket.create_server(("127.0.0.1", port + 2)):
        assert errors("pin = { sequencer = 9999 }") == (1, ["cores", "ports"])
    assert not (tmp_path / "new").exists()


def test_completion_is_a_script_that_completes():
    subprocess.run([tool("bash"), "-n"], input=run("completion bash").stdout, text=True, check=True)
    words = {"_CROSSBOOK_COMPLETE": "bash_complete", "COMP_WORDS": "crossbook hal", "COMP_CWORD": "1"}
    assert CliRunner().invoke(main, env=words, prog_name="crossbook").stdout.split() == ["plain,halt", "plain,halts"]


def test_the_session_and_the_settings_in_the_manual(tmp_path):
    manual = (Path(__file__).parents[2] / "docs/operations.md").read_text()
    config = tmp_path / "pinned.toml"
    config.write_text(re.search(r"(?s)```toml\n(.*?)```", manual)[1])
    assert load_settings(config).live.shards == 4
    with LiveVenue(tmp_path) as venue:
        venue.config.write_text(f"[live]\nbase_port = {venue.base_port}")
        lines = [shlex.split(line) for line in re.findall(r"(?m)^\$ crossbook (.*)", manual)]
        outputs = {
            words[0]: venue.run(*words, *["--config", venue.config] * (words[0] in ("up", "doctor"))).stdout
            for words in lines
        }
    assert "NBBO none / 10.01, last 10.01, volume 100" in outputs["watch"]
