import json
import os
import signal
import subprocess
import time
from collections import Counter
from random import Random

import pytest
from msgspec import structs
from support.live import CROSSBOOK, crossbook, free_base_port, live_venue, wait_for
from support.web import metric

from crossbook.gateway import soup_packets
from crossbook.gateway.ouch_messages import INBOUND_42, OUTBOUND_42
from crossbook.monitoring.latencies import Latencies, percentile
from crossbook.monitoring.load_flow import Flow
from crossbook.monitoring.load_ledger import Ledger, Order
from crossbook.monitoring.load_plan import Job, Outcome, Shape
from crossbook.monitoring.load_report import Report, Run, as_html, conclusions
from crossbook.monitoring.load_steps import judge, search

PREFIX = b"prefix"
MS = 1_000_000


def reply(ledger, kind, token="prefixAAAAAAAB", now=0, **fields):
    ledger.on_reply(OUTBOUND_42.encode({"type": kind, "token": token, "state": "L", **fields}), 0, now)


def outcome(latency=MS, lag=0, **ledger):
    return Outcome(
        sent=1000,
        gave_up=False,
        seconds=1,
        cpu_seconds=0.1,
        latencies={latency: 1000},
        lags={lag: 1000},
        worst=[latency],
        ledger=Ledger(PREFIX).totals() | ledger,
        problems=[],
    )


def step(*arguments, **ledger):
    return judge([outcome(*arguments, **ledger)], 1000, 1, 10_000, is_private=True)


def test_percentiles_are_never_low_and_within_one_part_in_64():
    random, histogram = Random(1), Latencies()
    times = sorted(int(10 ** random.uniform(0, 11)) for _ in range(10_000))
    for each in times:
        histogram.record(each)
    for percent in (1, 10, 50, 99, 99.99, 100):
        exact = times[round(100 * percent) - 1]
        assert exact <= percentile(histogram.counts(), percent) <= exact * 65 / 64


def test_the_flow_has_its_rate_mix_skew_and_bursts():
    shape = Shape(symbols={f"S{rank}": 5000 for rank in range(20)}, skew=1, burst=3)
    job = Job(address=("", 0), user="", password="", shape=shape, number=0, clients=20, rate=5000, seconds=2, start=0)
    ledger = Ledger(PREFIX)
    flow, requests, dues = Flow(job, ledger), [], []
    flow.schedule_next()
    while flow.due < 2000 * MS:
        dues.append(flow.due)
        flow.write_next()
        [(_, message)], _ = soup_packets.split_packets(flow.out.getvalue())
        flow.out.truncate(0)
        requests.append(request := INBOUND_42.decode(message))
        if request["type"] == "X":
            reply(ledger, "C", request["token"], qty=ledger.orders[int_of(request["token"])].leaves)
        else:
            kind = "U" if request["type"] == "U" else "A"
            reply(ledger, kind, request["token"], qty=request["qty"], state="L" if request["tif"] else "D")
    mix = Counter("ioc" if each.get("tif") == 0 else each["type"] for each in requests)
    shares = {kind: count / len(requests) for kind, count in mix.items()}
    symbols = Counter(each["symbol"] for each in requests if "symbol" in each)
    assert len(dues) == pytest.approx(10_000, rel=0.04)
    assert dues == sorted(dues)
    assert shares == pytest.approx({"O": 0.44, "X": 0.41, "U": 0.1, "ioc": 0.05}, abs=0.025)
    assert symbols["S0"] / symbols["S3"] == pytest.approx(4, rel=0.25)
    assert sum(due % (100 * MS) < 10 * MS for due in dues) / len(dues) == pytest.approx(0.3, abs=0.02)
    assert (ledger.problems, ledger.awaited) == ([], 0)


def int_of(token):
    return int("".join(f"{ord(letter) - ord('A'):x}" for letter in token[len(PREFIX) :]), 16)


@pytest.mark.parametrize(
    ("replies", "problem"),
    [
        ([("A", 200)], "accepted for 200 shares"),
        ([("A", 100), ("A", 100)], "not what was asked"),
        ([("A", 100), ("E", 60), ("E", 60)], "lost 60 shares when it had 40"),
        ([("A", 100), ("C", 100), ("E", 100)], "already finished"),
    ],
)
def test_the_ledger_catches_a_wrong_reply(replies, problem):
    ledger = Ledger(PREFIX)
    ledger.ask(Order(1, 0, 1, 100, True), 1)
    for kind, qty in replies:
        reply(ledger, kind, qty=qty)
    assert [problem in each for each in ledger.problems] == [True]


def test_a_fill_answers_the_replace_that_it_crossed():
    ledger, order = Ledger(PREFIX), Order(1, 0, 1, 100, True)
    ledger.ask(order, 10)
    reply(ledger, "A", qty=100, now=15)
    ledger.ask_replace(order, 2, 20)
    reply(ledger, "E", qty=100, now=27)
    assert (ledger.orders, ledger.awaited, ledger.latencies.counts()) == ({}, 0, {5: 1, 7: 1})


def test_a_step_says_what_was_the_limit_and_what_is_missing():
    assert [(each.holds, each.limit) for each in (step(), step(50 * MS), step(50 * MS, 40 * MS))] == [
        (True, None),
        (False, "venue"),
        (False, "generator"),
    ]
    assert step(unanswered=2, shares_accepted=300, shares_bought=100).problems == [
        "2 requests had no reply",
        "200 accepted shares were neither executed nor cancelled",
        "100 shares were bought, but 0 sold",
    ]


@pytest.mark.parametrize("capacity", [0, 700, 5000, 333_000])
def test_the_search_closes_in_on_the_highest_rate_despite_a_hiccup(capacity):
    hiccups, run = [5000], Run(shards=1)

    def try_rate(rate):
        is_slow = rate > capacity or (rate in hiccups and hiccups.pop())
        return structs.replace(step(50 * MS if is_slow else MS), rate=rate, achieved_rate=min(rate, capacity))

    for each in search(try_rate):
        run.add(each)
    assert capacity / 1.15 <= run.highest_rate <= capacity
    assert (run.limit, len(run.steps) < 20) == ("venue", True)


def test_the_report_blames_the_generator_and_keeps_text_as_text():
    run = Run(shards=2)
    run.add(step(50 * MS, 40 * MS))
    report = Report(conditions={"machine": "<b>"}, p99_budget_microseconds=10_000, runs=[run])
    assert "The generator, not the venue, was the limit" in "".join(conclusions(report))
    assert "<td>&lt;b&gt;</td>" in as_html(report)


def test_a_sweep_reconciles_every_order_and_writes_both_reports(tmp_path):
    files = ("--report", tmp_path / "load.html", "--output", tmp_path / "load.json")
    done = crossbook("loadtest", "--shards", "1,3", "--rate", "1k", "--seconds", 0.5, "--symbols", 5, "--json", *files)
    found = json.loads(done.stdout)
    assert found == json.loads((tmp_path / "load.json").read_text())
    assert (found["reconciled"], [run["shards"] for run in found["runs"]]) == (True, [1, 3])
    for [only] in (run["steps"] for run in found["runs"]):
        assert only["requests"] == pytest.approx(500, rel=0.2)
        assert list(only["latency"].values()) == sorted(only["latency"].values())
        assert only["ledger"]["shares_bought"] == only["ledger"]["shares_sold"] > 0 == only["ledger"]["rejected"]
    page = (tmp_path / "load.html").read_text()
    assert (page.count("<svg"), "http" in page, "<script" in page) == (3, False, False)


def test_a_stall_counts_against_every_request_that_was_due_in_it(tmp_path):
    with live_venue(tmp_path) as venue:
        where, metrics = "{}:{}".format(*venue.address("ouch42")), venue.address("metrics")
        sequencer = venue.pids()["sequencer"]
        command = [*CROSSBOOK, "loadtest", "--connect", where, "--rate", "200", "--seconds", "4", "--json"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as test:
            wait_for(lambda: metric(metrics, "commands_total") > 4100)  # the book is full, and the schedule has begun
            os.kill(sequencer, signal.SIGSTOP)
            time.sleep(1)  # the stall itself
            os.kill(sequencer, signal.SIGCONT)
            [only] = json.load(test.stdout)["runs"][0]["steps"]
    # A client that waited for each reply would have seen one slow request, and a fast p90.
    assert only["latency"]["p90"] > 300_000
    assert (only["holds"], only["problems"]) == (False, [])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--rate", "20,000"], "expected whole numbers from 1"),
        (["--rate", "k"], "expected whole numbers from 1"),
        (["--seconds", "nan"], "expected a number from 0.1"),
        (["--report", "/no/such/folder/load.html"], "cannot write"),
        (["--connect", "{nobody}", "--clients", "2"], "2 clients need an account each"),
        (["--connect", "{nobody}"], "start one with `crossbook up`"),
    ],
)
def test_bad_input_is_named(options, cause):
    nobody = f"127.0.0.1:{free_base_port()}"
    done = crossbook("loadtest", *(each.format(nobody=nobody) for each in options), check=False)
    assert done.returncode and cause in done.stderr and "Traceback" not in done.stderr, done.stderr
