"""Other people's clients, and our examples, against a venue started from the command line with no settings."""

import asyncio
import importlib.util
import queue
import re
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import pytest
from support.live import live_venue, wait_for

from crossbook.core.operations import Away
from crossbook.core.settings.loading import load_settings

EXAMPLES = Path(__file__).parents[2] / "examples"

# The layouts, written out again from Nasdaq's tables for its code generator.
ORDER = "Token:14 Side:1 Shares:u4 Stock:8 Price:u4 TimeInForce:u4 Firm:4 Display:1"
TERMS = "Capacity:1 Iso:1 MinQty:u4 CrossType:1"
ORDER_50 = "Token:u4 Side:1 Shares:u4 Stock:8 Price:u8 TimeInForce:1 Display:1"
SPECS = {
    "ouch42": {
        "Enter O incoming": f"{ORDER} {TERMS} CustomerType:1",
        "Accepted A outgoing": f"Time:u8 {ORDER} Ref:u8 {TERMS} State:1 Weight:1",
        "Executed E outgoing": "Time:u8 Token:14 Shares:u4 Price:u4 Liquidity:1 Match:u8",
        "SystemEvent S outgoing": "Time:u8 Code:1",
    },
    "ouch50": {
        "Enter O incoming": f"{ORDER_50} Capacity:1 Iso:1 CrossType:1 Id:14 More:u2",
        "Accepted A outgoing": f"Time:u8 {ORDER_50} Ref:u8 Capacity:1 Iso:1 CrossType:1 State:1 Id:14 More:u2",
        "Executed E outgoing": "Time:u8 Token:u4 Shares:u4 Price:u8 Liquidity:1 Match:u8 More:u2",
        "SystemEvent S outgoing": "Time:u8 Code:1",
    },
}
QUICKFIX = """
[DEFAULT]
ReconnectInterval=1
[SESSION]
ConnectionType=initiator
BeginString=FIX.4.2
SenderCompID=DEMO
TargetCompID=INET
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
HeartBtInt=30
StartTime=00:00:00
EndTime=00:00:00
DataDictionary={dictionary}
"""


@pytest.fixture(scope="module")
def venue(tmp_path_factory):
    with live_venue(tmp_path_factory.mktemp("venue")) as running:
        yield running


def generate_codec(name, folder):
    def field(declaration):
        name, size = declaration.split(":")
        kind = (
            f'uint_{size[1]}_be"'
            if size[0] == "u"
            else 'char_ascii"'
            if size == "1"
            else f'str_ascii_n" length="{size}"'
        )
        return f'<field name="{name}" type="{kind}/>'

    messages = "".join(
        f'<message id="{id}" message-id="{ord(letter)}" direction="{direction}">'
        f"<fields>{''.join(map(field, fields.split()))}</fields></message>"
        for (id, letter, direction), fields in ((head.split(), fields) for head, fields in SPECS[name].items())
    )
    spec = folder / "spec.xml"
    spec.write_text(f"<root><enums-root/><records-root/><messages-root>{messages}</messages-root></root>")
    generator = Path(sys.executable).with_name("nasdaq-ouch-codegen")
    subprocess.run([generator, "--spec-file", spec, "--app-name", name, "--op-dir", folder], check=True)
    [path] = folder.glob(f"*{name}.py")
    module = importlib.util.module_from_spec(importlib.util.spec_from_file_location(name, path))
    module.__spec__.loader.exec_module(module)
    return module


@pytest.mark.parametrize(
    ("endpoint", "tokens", "fields"),
    [
        ("ouch42", ("1", "2"), {"TimeInForce": 99_999, "Firm": "", "MinQty": 0, "CustomerType": "N"}),
        ("ouch50", (1, 2), {"TimeInForce": "0", "Id": "mine", "More": 0}),
    ],
)
def test_nasdaqs_own_client_trades_and_replays(venue, tmp_path, endpoint, tokens, fields):
    pytest.importorskip("nasdaq_protocols")
    codec = generate_codec(endpoint, tmp_path)
    order = {"Shares": 100, "Stock": "MSFT", "Price": 4_000_000, "Display": "Y", "Capacity": "A", "Iso": "N"}

    async def session(orders):
        client = await codec.connect_async(venue.address(endpoint), "demo", "demo", "", 1)
        for token, side in orders:
            message = codec.Enter()
            for name, value in {**order, **fields, "CrossType": "N", "Token": token, "Side": side}.items():
                setattr(message, name, value)
            client.send_message(message)
        replies = [await asyncio.wait_for(client.receive_message(), 30) for _ in range(5)]
        await client.close()
        return [type(replies[0]).__name__, *((type(r).__name__, r.Token, r.Shares, r.Price) for r in replies[1:])]

    replies = asyncio.run(session(zip(tokens, "BS", strict=True)))
    assert replies[0] == "SystemEvent"
    assert replies[1:] == [(kind, token, 100, 4_000_000) for kind in ("Accepted", "Executed") for token in tokens]
    assert asyncio.run(session(())) == replies


def test_quickfix_trades_routes_and_recovers_gaps_over_a_restart(tmp_path):
    fix = pytest.importorskip("quickfix")
    reports, logons, complaints = queue.Queue(), [], []

    class Application(fix.Application):
        def onLogon(self, session):
            logons.append(True)

        def toAdmin(self, message, session):
            if message.getHeader().getField(35) == "3":
                complaints.append(message.toString())

        def fromApp(self, message, session):
            fields = dict(field.split("=", 1) for field in message.toString().split("\x01")[:-1])
            reports.put(" ".join(f"{tag}={fields[tag]}" for tag in ("43", "11", "150", "375") if tag in fields))

        def onCreate(self, session): ...
        def onLogout(self, session): ...
        def fromAdmin(self, message, session): ...
        def toApp(self, message, session): ...

    def send(kind, tags, replies=1):
        message = fix.Message()
        message.getHeader().setField(fix.MsgType(kind))
        for tag in f"21=1 55=ZVZZT 54=1 38=100 40=2 {tags}".split():
            message.setField(int(tag.split("=")[0]), tag.split("=")[1])
        fix.Session.sendToTarget(message, name)
        return [reports.get(timeout=30) for _ in range(replies)]

    with live_venue(tmp_path) as venue:
        dictionary = files("crossbook.gateway") / "FIX42.xml"
        (tmp_path / "fix.cfg").write_text(QUICKFIX.format(port=venue.address("fix")[1], dictionary=dictionary))
        name, application, store = fix.SessionID("FIX.4.2", "DEMO", "INET"), Application(), fix.MemoryStoreFactory()
        settings = fix.SessionSettings(str(tmp_path / "fix.cfg"))
        initiator = fix.SocketInitiator(application, store, settings)
        initiator.start()
        try:
            wait_for(lambda: logons)
            assert send("D", "11=A 44=9.90") == ["11=A 150=0"]
            assert send("G", "11=B 41=A 44=9.91") == ["11=B 150=5"]
            assert send("F", "11=C 41=B") == ["11=C 150=4"]
            assert send("F", "11=D 41=B") == ["11=D"]
            assert send("D", "11=E 44=9.999") == ["11=E 150=8"]
            venue.control.submit(Away(venue="ARCA", symbol="ZVZZT", ask="10.05"))
            assert send("D", "11=F 44=10.05 76=SCAN", 2) == ["11=F 150=0", "11=F 150=2 375=ARCX"]

            session = fix.Session.lookupSession(name)
            wait_for(lambda: session.getExpectedTargetNum() == 9)
            session.setNextTargetMsgSeqNum(8)  # as if the fill had been lost
            assert send("D", "11=G 44=9.90 59=7", 2) == ["43=Y 11=F 150=2 375=ARCX", "11=G 150=0"]

            venue.crash()
            wait_for(lambda: not session.isLoggedOn())
            send("D", "11=H 44=9.90", 0)  # kept by QuickFIX until the venue asks for it
            venue.up()
            assert reports.get(timeout=30) == "11=H 150=0"
            assert send("F", "11=I 41=G") == ["11=I 150=4"]
            assert complaints == []
        finally:
            initiator.stop()


def run_example(name, *arguments):
    done = subprocess.run([sys.executable, EXAMPLES / name, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_the_quickfix_example(venue):
    pytest.importorskip("quickfix")
    assert run_example("quickfix_client.py", str(venue.address("fix")[1])) == [
        "D: OrdStatus=0 LeavesQty=100 Price=9.50",
        "G: OrdStatus=5 LeavesQty=200 Price=9.55",
        "F: OrdStatus=4 LeavesQty=0 Price=9.55",
    ]


def test_the_market_maker_example_is_the_same_in_process_and_live(venue):
    here = run_example("market_maker.py")
    assert here[-1] == "position 0, cash 5.80"
    assert run_example("market_maker.py", "{}:{}".format(*venue.address("client"))) == here


def test_the_examples_in_the_manual(venue, tmp_path, capsys):
    page = (EXAMPLES.parent / "docs" / "order-entry.md").read_text()
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL))
    (tmp_path / "accounts.toml").write_text(blocks["toml"])
    assert load_settings(tmp_path / "accounts.toml").accounts[0].default_mpid == "ALFA"
    exec(blocks["python"].replace("15007", str(venue.address("client")[1])))
    assert "BookOrder(id='offer', price=Decimal('10.05')" in capsys.readouterr().out
