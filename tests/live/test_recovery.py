import os
import resource
import signal
import sys
from pathlib import Path

import pytest
from support.live import LiveVenue, live_venue, wait_for
from support.trader import Subscriber, Trader

from crossbook.core.commands import Order, ShowBook
from crossbook.core.errors import CrossbookError
from crossbook.sequencer import journal
from crossbook.sequencer.snapshots import snapshot_paths
from crossbook.venue.tools.audit import Audit

SYMBOLS = ("AAPL", "MSFT", "ZVZZT")


def trade(trader, prefix):
    """Leaves a partly filled bid and a second bid behind it in each symbol."""
    for symbol in SYMBOLS:
        for number, (side, qty) in enumerate((("B", 300), ("B", 200), ("S", 100))):
            trader.order(f"{prefix}{symbol}{number}", side, qty, symbol, 1000)
    trader.settle()


def books(venue):
    return [venue.control.submit(ShowBook(symbol=symbol))[0].bids for symbol in SYMBOLS]


def assert_replays_the_same(venue):
    seq = venue.control.query("snapshot")
    agreements = Audit(venue.data_dir).replay().snapshots
    assert seq in agreements
    assert all(agreements.values())


def files(directory):
    return {path: path.read_bytes() for path in directory.rglob("*") if path.is_file() and path.name != "venue.log"}


@pytest.mark.parametrize("fsync", ["false", "true"])
def test_books_and_sessions_survive_a_crash_and_a_change_of_shards(tmp_path, fsync):
    with live_venue(tmp_path, f'[live]\nfsync = {fsync}\nbalance = "load"') as venue:
        trader = Trader(venue)
        trade(trader, "a")
        seq = venue.control.query("snapshot")
        trade(trader, "b")
        before = books(venue)
        venue.crash()
        venue.up("--shards", "3")
        assert f"Recovered from the snapshot at command {seq}" in venue.output
        assert books(venue) == before
        assert trader.history() == trader.messages

        trader.order("bZVZZT1", "B", 200, "ZVZZT", 1000)  # sent again, as if its answer had been missed
        trader.order("new", "S", 100, "ZVZZT", 1000)
        trader.read_until(lambda: ("E", "new") in trader.story())
        assert trader.story().count(("A", "bZVZZT1")) == 1
        assert sorted({report["match"] for report in trader.reports if report["type"] == "E"}) == list(range(1, 8))

        before = books(venue)
        venue.down()
        venue.up("--shards", "1")
        assert "and 0 commands in the journal" in venue.output
        assert books(venue) == before
        assert_replays_the_same(venue)


def test_a_gtc_order_lasts_over_days_and_the_settings_of_the_last_run_are_kept(tmp_path):
    with live_venue(tmp_path, '[[symbols]]\nsymbol = "ONLY"') as venue:
        for tif in ("day", "gtc"):
            venue.control.submit(Order(id=tif, symbol="ONLY", side="buy", qty=100, price="9.00", tif=tif))
        venue.down()
        venue.run("up", "--detach", "--start", "2026-01-09 11:00")
        assert [order["id"] for order in venue.json("book", "ONLY")["bids"]] == ["gtc"]
        assert (venue.status()["symbols"], venue.address("ouch42")[1]) == (1, venue.base_port)


def test_damage_stops_recovery_and_changes_nothing_and_a_torn_end_is_cut_off(tmp_path):
    with live_venue(tmp_path) as venue:
        trade(Trader(venue), "a")
        before = books(venue)
        venue.crash()
        (segment,) = journal.segments(venue.data_dir / "journal")
        whole = segment.read_bytes()
        segment.write_bytes(whole[:500] + b"?!" + whole[502:])
        (venue.data_dir / "run/clock.json").unlink()
        damaged = files(venue.data_dir)
        for done in (venue.up(check=False), venue.run("journal", "verify", check=False)):
            assert done.returncode == 1
            assert f"damaged in segment {segment} at offset 32" in done.stderr
        assert files(venue.data_dir) == damaged

        segment.write_bytes(whole[:-5])
        venue.up()
        assert "Cut off a torn last record" in venue.output
        assert books(venue) == before


@pytest.mark.parametrize("lost", ["shard part", "session file", "feed file"])
def test_a_snapshot_that_cannot_be_restored_gives_way_to_an_older_one(tmp_path, lost):
    with live_venue(tmp_path) as venue:
        trader, feed = Trader(venue), Subscriber(venue.address("itch"))
        trade(trader, "a")
        older = venue.control.query("snapshot")
        for number in range(2500):  # enough for the streams to reach their files
            trader.order(f"x{number}", "B", 100, "AAPL", 900)
        trader.settle()
        feed.read_until(lambda: len(feed.messages) > 2500)
        before = books(venue)
        venue.down()
        newest = snapshot_paths(venue.data_dir / "snapshots")[0]
        pattern = {
            "shard part": f"snapshots/{newest.name}/shard-1",
            "session file": "sessions/*/*",
            "feed file": "itch/sessions/*",
        }
        for path in venue.data_dir.glob(pattern[lost]):
            if lost == "feed file":
                os.truncate(path, path.stat().st_size // 2)  # the older snapshot may need its start
            else:
                path.unlink()
        venue.up()
        assert f"Set the snapshot {newest.name} aside" in venue.output
        assert f"Recovered from the snapshot at command {older}" in venue.output
        assert books(venue) == before
        assert (trader.history(), feed.history()) == (trader.messages, feed.messages)


def test_a_hung_shard_is_killed_and_catches_up(tmp_path):
    with live_venue(tmp_path, "[live]\nhang_seconds = 2") as venue:
        trader, hung = Trader(venue), venue.pids()["shard-1"]
        trade(trader, "a")
        os.kill(hung, signal.SIGSTOP)
        trade(trader, "b")
        assert venue.pids()["shard-1"] != hung
        assert "shard-1 has hung" in venue.log()
        assert [len(bids) for bids in books(venue)] == [4, 4, 4]
        assert_replays_the_same(venue)


def test_a_command_that_keeps_killing_its_shard_halts_its_symbol_and_the_venue_goes_on(tmp_path):
    with LiveVenue(tmp_path, command=(sys.executable, Path(__file__).with_name("poisoned.py"))) as venue:
        venue.up()
        trader = Trader(venue)
        for token, symbol in (("before", "ZVZZT"), ("POISON", "ZVZZT"), ("after", "ZVZZT"), ("other", "TSLA")):
            trader.order(token, "B", 100, symbol, 1000)
        trader.settle()
        assert trader.story() == [("A", "before"), ("J", "POISON"), ("J", "after"), ("A", "other")]
        (seq,) = venue.status()["quarantined"]
        assert f"command {seq} kept killing shard-1, so ZVZZT is halted" in venue.log()

        venue.kill("shard-1")
        venue.crash()
        venue.up()
        assert trader.history() == trader.messages
        assert [order.id for order in books(venue)[2]] == ["before"]
        assert_replays_the_same(venue)


@pytest.mark.skipif(sys.platform != "linux", reason="it limits another process's files")
def test_a_full_disk_stops_order_entry_until_there_is_room(tmp_path):
    with live_venue(tmp_path) as venue:
        trader, pids = Trader(venue), venue.pids()
        trade(trader, "a")
        (segment,) = journal.segments(venue.data_dir / "journal")
        hard = resource.getrlimit(resource.RLIMIT_FSIZE)[1]
        resource.prlimit(pids["sequencer"], resource.RLIMIT_FSIZE, (segment.stat().st_size + 10, hard))
        trader.order("waits", "B", 100, "ZVZZT", 990)
        wait_for(lambda: "stopped by its journal" in venue.status()["state"])
        with pytest.raises(CrossbookError, match="the journal cannot be written"):
            books(venue)
        trader.read()
        assert "waits" in trader.unanswered

        resource.prlimit(pids["sequencer"], resource.RLIMIT_FSIZE, (hard, hard))
        trader.settle()
        assert (trader.story()[-1], venue.pids()) == (("A", "waits"), pids)
        assert_replays_the_same(venue)


def test_a_pruned_journal_still_recovers_and_replays(tmp_path):
    with live_venue(tmp_path, "[live]\nsegment_bytes = 1024\nprune = true") as venue:
        trader = Trader(venue)
        for prefix in "abc":
            trade(trader, prefix)
            venue.control.query("snapshot")
        trade(trader, "d")
        before = books(venue)
        venue.kill("shard-0")
        venue.crash()
        assert Audit(venue.data_dir).first_seq > 1
        venue.up()
        assert books(venue) == before
        assert_replays_the_same(venue)
