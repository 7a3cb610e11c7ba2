import gzip
import json
import random
import subprocess

import pytest
from click.testing import CliRunner
from support.itch_book import ItchBook
from support.live import CROSSBOOK, crossbook
from support.market_data import SYMBOLS, Market, random_day, read_by_itch_book, read_by_meatpy
from support.shared import shared_file

from crossbook.cli.main import main
from crossbook.core.errors import InputError
from crossbook.feeds.history_conflicts import Conflicts
from crossbook.feeds.history_file import HistoryFile
from crossbook.feeds.history_writer import HistoryWriter
from crossbook.feeds.itch_messages import encode, frame
from crossbook.venue.replay import replay

AAPL = "data/itch/AAPL_20200130_first10k.itch"
NAME = "ZVZZT_2012-06-21_34200000_37800000_message_1.csv"
ROWS = """\
34200.004241176,1,11,1000,5853300,1
34200.1,1,12,300,5853300,1
34201,1,13,200,5859100,-1
34202.5,2,11,100,5853300,1
34203.5,4,11,400,5853300,1
34204.5,5,0,50,5855050,-1
34205.5,3,12,300,5853300,1
34206.5,3,7,100,5850000,1
34207.5,7,0,0,-1,-1
57600.5,6,-1,2000,5856000,-1
"""
CLOSING = {"ZVZZT": {"open_orders": 2, "bid": "585.33", "ask": "585.91", "volume": 2450}}


@pytest.fixture
def play(tmp_path):
    """Returns the exit status, the JSON if any, and what went to standard error."""

    def play(data, *options, name="history"):
        path = tmp_path / name
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        done = CliRunner().invoke(main, ["replay", str(path), "--json", *map(str, options)], catch_exceptions=False)
        return done.exit_code, json.loads(done.stdout or "null"), done.stderr.replace(f"{path}: ", "").strip()

    return play


def itch(*messages):
    return b"".join(frame(encode(kind, **{"locate": 9, "stock": "ZVZZT"} | fields)) for kind, fields in messages)


def add(ref, price=100_000, shares=100, side="B", **fields):
    return "A", {"ref": ref, "price": price, "shares": shares, "side": side} | fields


def execute(ref, shares=100):
    return "E", {"ref": ref, "shares": shares}


@pytest.fixture(scope="module")
def day():
    return random_day(11, steps=800).itch()


def test_the_real_aapl_morning_through_two_shards(tmp_path):
    source, ours = shared_file(AAPL), tmp_path / "ours.itch"
    result = json.loads(crossbook("replay", source, "--shards", 2, "--itch", ours, "--json").stdout)
    closing = {"AAPL": {"open_orders": 215, "bid": "320.14", "ask": "320.30", "volume": 81_556}}
    assert (result["messages"], result["unknown_orders"], result["symbols"]) == (10_000, 0, closing)
    assert read_by_itch_book(ours, "AAPL") == read_by_itch_book(source, "AAPL")
    assert read_by_meatpy(ours, "AAPL") == read_by_meatpy(source, "AAPL")
    assert ItchBook().feed(ours.read_bytes()).orders == ItchBook().feed(source.read_bytes()).orders
    assert json.loads(crossbook("replay", ours, "--json").stdout)["symbols"] == closing


def test_the_rematch_figures_in_the_docs(play):
    assert play(shared_file(AAPL).read_bytes(), "--rematch")[1]["rematch"]["same_order"] == 849
    hour = shared_file("data/lobster/AAPL_2012-06-21_34200000_37800000_message_50.csv")
    result = play(hour.read_bytes(), "--rematch", name=hour.name)[1]
    assert (result["messages"], result["rematch"]) == (
        91_997,
        {
            "executions": 4055,
            "same_order": 3977,
            "rate": 0.980764,
            "misses": {"shown_late": 2, "passed_over": 5, "better_price": 0, "knock_on": 71},
            "not_tried": {"unknown_order": 12, "off_book": 0},
        },
    )


def test_a_file_with_no_directory_and_no_earlier_book(play):
    status, result, _ = play(shared_file("data/itch/12302019_SNIPPET.NASDAQ_ITCH50").read_bytes())
    assert (status, result["messages"], result["unknown_orders"], len(result["symbols"])) == (0, 1000, 399, 190)


def test_our_own_day_replays_to_the_same_book_whatever_the_shards(day, play, tmp_path):
    result = play(day, "--itch", tmp_path / "0")[1]
    before, after = ItchBook().feed(day), ItchBook().feed((tmp_path / "0").read_bytes())
    assert (after.orders, after.volume, after.system_events) == (before.orders, before.volume, "OSQM")
    assert [after.types[kind] for kind in "QIU"] == [before.types[kind] for kind in "QIU"]
    assert {symbol: end["volume"] for symbol, end in result["symbols"].items()} == before.volume
    assert (result["unknown_orders"], result["refused"]) == (0, 0)
    done = crossbook("replay", tmp_path / "history", "--json", "--shards", 3, "--itch", tmp_path / "3")
    assert (json.loads(done.stdout), (tmp_path / "3").read_bytes()) == (result, (tmp_path / "0").read_bytes())


def test_a_file_of_two_days(play, tmp_path):
    market = random_day(5, steps=200)
    market.move_to("2026-01-06 10:00")
    play(market.itch(), "--itch", tmp_path / "again")
    before, after = ItchBook().feed(market.itch()), ItchBook().feed((tmp_path / "again").read_bytes())
    assert (after.system_events, after.orders) == ("OSQMECOSQ", before.orders)


def test_gzip_and_the_symbol_filter(day, play):
    whole = play(day)[1]
    assert play(gzip.compress(day)) == (0, whole, "")
    status, one, warning = play(day, "--symbol", "zwzzt,NONE")
    assert (status, one["symbols"], one["unknown_orders"]) == (0, {SYMBOLS[1]: whole["symbols"][SYMBOLS[1]]}, 0)
    assert 0 < one["filtered"] < one["messages"] and warning.endswith("has nothing for NONE")


def test_history_rests_as_it_did_and_its_faults_are_counted(play):
    data = itch(
        *(add(1), add(2, 99_000, side="S"), add(0, 90_000), add(1), add(3, price=0), add(4, shares=2**32 - 1)),
        *(execute(77), ("U", {"ref": 78, "new_ref": 79, "shares": 1, "price": 1}), ("D", {"ref": 1, "locate": 8})),
        ("B", {"match": 1}),
    )
    assert play(data + frame(b"z" * 15) + b"\0\0")[1:] == (
        {
            "messages": 11,
            "symbols": {"ZVZZT": {"open_orders": 3, "bid": "10.00", "ask": "9.90", "volume": 0}},
            "unknown_orders": 3,
            "refused": 3,
            "filtered": 0,
            "skipped": 2,
        },
        "",
    )


@pytest.mark.parametrize(
    ("messages", "same", "misses"),
    [
        ([add(1), add(2), execute(1, 40), execute(1, 60), execute(2)], 3, {}),
        ([add(1), add(2), execute(2), execute(1)], 0, {"passed_over": 1, "knock_on": 1}),
        ([add(2), add(1), execute(1)], 0, {"shown_late": 1}),
        ([add(1), add(2, 100_100), execute(1)], 0, {"better_price": 1}),
    ],
)
def test_rematch_names_the_cause_of_a_miss(messages, same, misses, play):
    verdict = play(itch(*messages), "--rematch")[1]["rematch"]
    assert (verdict["same_order"], {cause: count for cause, count in verdict["misses"].items() if count}) == (
        same,
        misses,
    )


def test_a_replace_of_an_order_that_a_client_took_is_lost_with_its_successors():
    market = Market()
    conflicts = market.follow(Conflicts())
    history = HistoryWriter(market.writer, market.directory, frozenset(), is_live=True)
    history.write(itch(add(1), add(2, 90_000), add(3, 90_000, side="S", shares=30)), 0)
    market.order("client", "sell", 70, "10.00")
    history.write(itch(("U", {"ref": 1, "new_ref": 4, "shares": 5, "price": 100_100}), ("D", {"ref": 4})), 0)
    market.flush()
    assert {name: count for name, count in conflicts.counts.items() if count} == {
        "crossed_trades": 1,
        "client_trades": 1,
        "client_shares": 70,
        "replaces_missed": 1,
        "cancels_missed": 1,
    }
    assert market.displayed("ZVZZT") == {"B": [(90_000, 100)], "S": []}


def test_a_cut_off_file_gives_what_was_whole(day, play):
    status, result, warning = play(itch(add(1), add(2), add(3))[:-5])
    assert (status, result["messages"], result["symbols"]["ZVZZT"]["open_orders"]) == (0, 2, 2)
    assert warning == "Warning: cut off in the message that starts at byte 76. The 2 messages before it were played."
    packed = gzip.compress(day)
    status, result, warning = play(packed[: len(packed) // 2])
    assert status == 0 and result["messages"] > 100 and f"gzip data stops at byte {len(packed) // 2:,}" in warning
    status, result, warning = play(ROWS[:80], name=NAME)
    assert (status, result["messages"]) == (0, 2) and "cut off in line 3" in warning


def test_damage_stops_the_replay_where_it_is(play):
    status, result, error = play(itch(add(1)) + b"\0\x05A1234" + itch(add(2)))
    assert (status, result["messages"]) == (2, 1)
    assert error == "Error: damaged at byte 38: no message has type 'A' and 5 bytes"
    status, result, error = play(ROWS.replace("5859100", "585.91"), name=NAME)
    assert (status, result["messages"]) == (2, 2)
    assert error == "Error: line 3: column price: expected a whole number, in 1/10,000 dollar, got '585.91'"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "holds no ITCH 5.0 message and no LOBSTER row"),
        (b"PK\3\4....", "a zip file"),
        (b"5859400,200,5853300,18,5859800,200,5853000,150\n", "neither ITCH 5.0 nor a LOBSTER message file: line 1"),
        (bytes(100_000), "neither ITCH 5.0 nor a LOBSTER message file: line 1"),
    ],
    ids=["empty", "zip", "order book", "zeros"],
)
def test_another_kind_of_file_is_refused(data, cause, play):
    status, result, error = play(data)
    assert (status, result) == (2, None) and cause in error


def test_the_source_is_not_written_over(play, tmp_path):
    assert play(ROWS, "--itch", tmp_path / "history")[0] == 2
    assert (tmp_path / "history").read_text() == ROWS


@pytest.mark.parametrize(
    "data",
    [
        ROWS,
        ROWS.rstrip(),
        gzip.compress(ROWS.encode(), mtime=0),
        ROWS.replace("\n", "\r\n").encode("utf-16"),
        "\ufeffMy export\n\nTime;Type;Order ID;Size;Price;Direction\n" + ROWS.replace(",", ";").replace(".", ","),
        ROWS.replace(",1000,", ',"1,000",').replace("\n", ",null\n,,,,,\n"),
        "".join(" ".join(f"{float(cell):.18e}" for cell in row.split(",")) + "\n" for row in ROWS.split()),
        "direction,price,size,order_id,type,time\n"
        + "".join(f"{','.join(row.split(',')[::-1])}\n" for row in ROWS.split()),
    ],
    ids=["clean", "unterminated", "gzip", "utf-16", "european", "spreadsheet", "numpy", "reordered"],
)
def test_lobster_however_it_was_saved(data, play):
    status, result, _ = play(data, name=NAME)
    assert (status, result["messages"], result["unknown_orders"], result["symbols"]) == (0, 10, 1, CLOSING)


@pytest.mark.parametrize("kind", ["itch", "lobster", "gzip"])
def test_no_damaged_file_causes_a_crash(kind, day, tmp_path):
    draw, path = random.Random(kind), tmp_path / "damaged"
    sound = {"itch": day[:4000], "lobster": ROWS.encode(), "gzip": gzip.compress(day[:4000], mtime=0)}[kind]
    faults = 0
    for _ in range(100):
        data = bytearray(sound)
        for _ in range(draw.choice((1, 3, 20))):
            data[draw.randrange(len(data))] = draw.choice((0, 255, 128, draw.randrange(256), *b'-9,"'))
        path.write_bytes(data)
        try:
            with HistoryFile(path) as file:
                faults += bool(replay(file, itch=tmp_path / "out", rematch=draw.random() < 0.5).fault)
        except InputError:
            faults += 1
        else:
            with HistoryFile(tmp_path / "out") as ours:
                assert (again := replay(ours)).fault is None and again.refused == 0
    assert faults


def test_a_dash_reads_standard_input():
    done = subprocess.run(
        [*CROSSBOOK, "replay", "-", "--symbol", "ZVZZT", "--json"], input=ROWS.encode(), capture_output=True
    )
    assert json.loads(done.stdout)["symbols"] == CLOSING
