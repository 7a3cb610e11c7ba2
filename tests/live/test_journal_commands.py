"""The journal's commands, on a data directory that is kept to hold later releases to today's formats."""

import csv
import json
import shutil
from decimal import Decimal
from pathlib import Path

import pytest
from support.live import LiveVenue
from support.trader import Trader

from crossbook.core.commands import Cancel, ShowBook

KEPT = Path(__file__).with_name("kept")
EXPECTED = json.loads((KEPT / "expected.json").read_text())


@pytest.fixture
def venue(tmp_path):
    with LiveVenue(tmp_path) as venue:
        shutil.copytree(KEPT / "venue", venue.data_dir)
        yield venue


def run(venue, *arguments, status=0):
    done = venue.run(*arguments, check=False)
    assert done.returncode == status, done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize("snapshots", ["kept", "lost"])
def test_the_kept_directory_recovers(venue, snapshots):
    if snapshots == "lost":
        shutil.rmtree(venue.data_dir / "snapshots")
    started = venue.run("up", "--detach", "--base-port", venue.base_port).stdout
    assert started.startswith("Recovered from the snapshot") == (snapshots == "kept")
    for symbol, sides in EXPECTED["books"].items():
        book = venue.control.submit(ShowBook(symbol=symbol))[0]
        assert [[[order.id, order.qty] for order in side] for side in (book.bids, book.asks, book.held)] == sides
    trader = Trader(venue)
    trader.read_until(lambda: len(trader.messages) >= len(EXPECTED["ouch"]))
    assert [message.hex() for message in trader.messages] == EXPECTED["ouch"]
    assert [event.qty for event in venue.control.submit(Cancel(id="=peg"))] == [200]


def test_verify_and_replay(venue):
    found = json.loads(run(venue, "journal", "verify", "--json"))
    assert (found["first_seq"], found["torn"], set(found["snapshots"].values())) == (1, None, {"ok"})
    replayed = json.loads(run(venue, "journal", "replay", "--json"))
    assert (replayed["seq"], replayed["trades"]) == (found["last_seq"], EXPECTED["trades"])
    assert replayed["snapshots"] == dict.fromkeys(found["snapshots"], True)
    next(venue.data_dir.glob("snapshots/*/shard-0")).write_bytes(b"spoilt")
    assert "its part shard-0 does not match its checksum" in run(venue, "journal", "verify", status=1)


def test_dump(venue):
    rows = [json.loads(line) for line in run(venue, "journal", "dump", "--json").splitlines()]
    assert [row["seq"] for row in rows] == list(range(1, len(rows) + 1))
    assert {"configure", "security", "clock", "order", "cancel", "away_quote", "away_fill"} <= {
        row["command"] for row in rows
    }
    seq = next(row["seq"] for row in rows if row.get("id") == "BID1")
    (line,) = run(venue, "journal", "dump", "--from", seq, "--to", seq, "--symbol", "zzz").splitlines()
    assert all(part in line for part in ("order", "ZZZ", 'id="BID1"', "qty=300", 'price="10.00"', 'side="buy"'))


def test_export_to_csv_keeps_text_from_being_a_formula(venue, tmp_path):
    run(venue, "journal", "export", tmp_path / "commands.csv")
    with (tmp_path / "commands.csv").open() as file:
        (peg,) = (row for row in csv.DictReader(file) if row["id"] == "'=peg")
    assert (peg["command"], peg["qty"], json.loads(peg["details"])["peg"]) == ("order", "200", "midpoint")
    assert "must end in .csv or .parquet" in run(venue, "journal", "export", tmp_path / "out.xlsx", status=2)
    assert "cannot write" in run(venue, "journal", "export", tmp_path / "no/such.csv", status=1)


def test_export_to_parquet(venue, tmp_path):
    parquet = pytest.importorskip("pyarrow.parquet")
    run(venue, "journal", "export", tmp_path / "events.parquet", "--events")
    table = parquet.read_table(tmp_path / "events.parquet")
    assert str(table.schema.field("time").type) == "timestamp[ns]"
    rows = table.select(["event", "id", "qty", "price"]).to_pylist()
    assert {"event": "executed", "id": "BID1", "qty": 100, "price": Decimal("10.00")} in rows


def test_explain(venue):
    story = run(venue, "explain", "SELL1")
    assert all(part in story for part in ("SELL1", "10.00")), story
    assert "NOSUCH" in run(venue, "explain", "NOSUCH", status=2)


def test_prune_archives_what_no_snapshot_needs(venue, tmp_path):
    digest = json.loads(run(venue, "journal", "replay", "--json"))["digest"]
    assert "Archived" in run(venue, "journal", "prune", "--archive", tmp_path / "archive")
    assert list((tmp_path / "archive").iterdir())
    replayed = json.loads(run(venue, "journal", "replay", "--json"))
    assert (replayed["from_seq"] > 0, replayed["digest"]) == (True, digest)
    assert "in what is left of the journal" in run(venue, "explain", "e", status=2)


def test_a_directory_with_no_journal_is_named(tmp_path):
    assert "there is no journal in" in run(LiveVenue(tmp_path), "journal", "verify", status=2)
