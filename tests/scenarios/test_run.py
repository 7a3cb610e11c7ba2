import csv
import io
import json

import pytest
from click.testing import CliRunner
from support.shared import ROOT

from crossbook.cli.main import main

CLEAN = """time,action,id,symbol,side,qty,price,attributable
2026-01-06 09:30:00,order,A,XYZ,buy,1000,1010.50,true
2026-01-06 13:05:00,order,B,XYZ,sell,400,1010.50,
2026-01-06 13:06:00,book,,XYZ,,,,
"""
SAVED = {
    "bom and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "european": b"sep=;\n" + CLEAN.replace(",", ";").replace("1010.50", "1.010,50").replace(";1000", ";1.000").encode(),
    "spreadsheet": b"""My scenario,,,,,,,
,,,,,,,
Time, Action, ID, Symbol, Side, Qty, Price, Attributable
1/6/2026 9:30 AM,Order,A,xyz,BUY,"1,000","$1,010.50",TRUE
,,,,,,,
1:05 PM,,B,xyz,Sell,400.0,1010.5,no
1:06:00 pm,BOOK,,Xyz,,,,
""",
    "a date column": b"""Date,Time,Action,ID,Symbol,Side,Qty,Price,Attributable
1/6/2026 0:00,09:30,order,A,XYZ,buy,1000,1010.50,true
2026-01-06,13:05,order,B,XYZ,sell,400,1010.50,
,13:06,book,,XYZ,,,,
""",
    "json lines": b"""
{"time": "2026-01-06 09:30", "id": "A", "symbol": "XYZ", "side": "buy", "qty": 1000, "price": 1010.5, \
"attributable": true}

{"time": "13:05", "id": "B", "symbol": "XYZ", "side": "sell", "qty": "400", "price": "1010.50", "tif": null}
{"time": "13:06", "action": "book", "symbol": "XYZ"}
""",
}


@pytest.fixture
def run(tmp_path):
    def run(content, *options):
        path = tmp_path / "scenario.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return CliRunner().invoke(main, ["run", str(path), *options], catch_exceptions=False)

    return run


def events_of(result):
    assert result.exit_code == 0, result.output
    return [json.loads(line) for line in result.stdout.splitlines()]


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(run, form):
    clean = events_of(run(CLEAN, "--format", "jsonl"))
    assert [event["event"] for event in clean] == ["accepted", "posted", "accepted", "executed", "executed", "book"]
    assert events_of(run(SAVED[form], "--format", "jsonl")) == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("400", "lots", "line 3, column qty: expected a number, got 'lots'"),
        ("400", "400.5", "line 3, column qty: expected a whole number"),
        ("sell", "sel", "line 3, column side: expected one of buy, sell, short, short_exempt, got 'sel'"),
        ("13:05:00", "09:29:00", "line 3, column time: time runs backward"),
        ("13:05:00", "25:00", "line 3, column time"),
        ("book", "look", "line 4, column action"),
        (",sell,", ",,", "line 3, column side: the action order needs a value here"),
        ("price", "prise", "line 1, column 'prise': it is not a field of any action"),
        ("XYZ,,,,", "XYZ,,5,,", "line 4, column qty: the action book has no such field"),
        ("1000,1010.50,true", "1,000,1010.50,true", "line 2, column 9"),
        (",B,", ',"B,', "line 3: not valid CSV"),
        (CLEAN, "", "no rows"),
        (CLEAN, '{"action": "clock"}\n{"qty": \n', "line 2: expected one JSON object"),
    ],
)
def test_what_cannot_be_read_stops_the_run_before_it_starts(run, old, new, message):
    result = run(CLEAN.replace(old, new))
    assert (result.exit_code, result.stdout) == (2, "")
    assert "scenario.csv" in result.stderr
    assert message in result.stderr


def test_a_row_that_breaks_a_rule_is_rejected_and_the_run_goes_on(run):
    events = events_of(run(CLEAN.replace(",1000,", ",1000000,"), "--format", "jsonl"))
    assert [(event["event"], event.get("rule")) for event in events[:2]] == [
        ("rejected", "4751(g)"),
        ("accepted", None),
    ]


def test_a_row_with_no_time_waits_for_routed_shares(run):
    rows = "action,id,symbol,side,qty,price,route,venue,ask\naway,,X,,,,,BX,10\n,R,X,buy,300,10,SCAN,,\nbook,,X\n"
    book = events_of(run(rows, "--format", "jsonl"))[-1]
    assert (book["time"][:21], book["bids"][0]["qty"]) == ("2026-01-05T10:00:00.0", 200)


def test_until_runs_on_past_the_last_row_or_stops_before_it(run):
    assert events_of(run(CLEAN, "--format", "jsonl", "--until", "20:00"))[-1]["reason"] == "expired"
    assert [event["id"] for event in events_of(run(CLEAN, "--format", "jsonl", "--until", "12:00"))] == ["A", "A"]


def test_a_users_text_stays_text(run):
    scenario = CLEAN.replace(",A,", ",=1+1\x1b[31m,")
    rows = list(csv.DictReader(io.StringIO(run(scenario, "--format", "csv").stdout)))
    assert (rows[-1]["id"], rows[-1]["side"], rows[-1]["qty"]) == ("'=1+1\x1b[31m", "bid", "600")
    assert "=1+1\\x1b[31m" in run(scenario).stdout


def test_explain_names_an_id_that_is_not_there(run):
    result = run(CLEAN, "--explain", "Z")
    assert (result.exit_code, result.stderr) == (2, "Error: no order has the id 'Z'\n")


def test_explain_shows_the_quotes_on_which_an_order_traded(run):
    rows = "id,symbol,side,qty,price\nA,X,buy,100,9.99\nB,X,buy,100,9.98\nC,X,sell,100,9.99\n"
    *_, quotes, fill = run(rows, "--explain", "A").stdout.splitlines()
    assert (quotes.endswith("ours 9.99 x -"), "executed 100 @ 9.99" in fill) == (True, True)


def test_a_header_of_mostly_other_names_is_told_which(run):
    result = run("id,ticker,side,shares,limit\nA,X,buy,100,10\n")
    assert (result.exit_code, "these are not fields: 'ticker', 'shares', 'limit'" in result.stderr) == (2, True)


def test_a_date_column_moves_to_the_next_day(run):
    rows = "date,time,id,symbol,side,qty,price\n2026-01-06,11:00,A,X,buy,100,10\n2026-01-07,10:00,B,X,buy,100,10\n"
    times = [each["time"][:16] for each in events_of(run(rows, "--format", "jsonl")) if each["event"] == "accepted"]
    assert times == ["2026-01-06T11:00", "2026-01-07T10:00"]
    assert "line 3, column time: a row on a new date needs a time" in run(rows.replace("10:00", "")).stderr
    assert "on another day than the column date" in run(rows.replace("10:00", "2026-01-08 10:00")).stderr
    assert "line 3, column date: expected a date" in run(rows.replace("2026-01-07", "soon")).stderr


def test_explain_shows_each_child_order(run):
    rows = "action,id,symbol,side,qty,price,route,venue,ask\naway,,X,,,,,BX,10\naway,,X,,,,,BZX,10.01\n"
    story = run(rows + ",R,X,buy,200,10.01,SCAN,,\n", "--explain", "R").stdout
    assert "routed 100 @ 10.00 to BX: SCAN" in story
    assert "routed 100 @ 10.01 to BZX, as a sweep" in story


@pytest.mark.parametrize("shards", ["1", "3"])
def test_events_and_itch_are_the_same_for_any_number_of_shards(run, tmp_path, shards):
    header, *rows = (ROOT / "examples/trading_day.csv").read_text().splitlines()
    copies = [row.replace(",,XYZ", f",,{name}").replace(",XYZ", f"{name},{name}") for row in rows for name in "ZAM"]
    day = "\n".join([header, *copies])
    here = run(day, "--format", "jsonl", "--itch", str(tmp_path / "here"))
    there = run(day, "--format", "jsonl", "--itch", str(tmp_path / "there"), "--shards", shards)
    assert [event["kind"] for event in events_of(here) if event["event"] == "cross"][::3] == ["open", "halt", "close"]
    assert there.stdout == here.stdout
    assert (tmp_path / "there").read_bytes() == (tmp_path / "here").read_bytes()


def test_a_column_of_the_users_own_is_ignored_with_a_warning(run, caplog):
    scenario = "id,symbol,side,qty,price,trader\n# a comment\n#1,XYZ,buy,100,10,Desk 4\n"
    assert [event["id"] for event in events_of(run(scenario, "--format", "jsonl"))] == ["#1", "#1"]
    assert "the column 'trader' is not a field" in caplog.text
