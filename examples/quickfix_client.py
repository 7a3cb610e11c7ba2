"""Enters an order by FIX, replaces it and cancels it, with a stock QuickFIX initiator.

pip install quickfix-ssl
crossbook up --detach
python examples/quickfix_client.py [PORT]
"""

import queue
import sys
import tempfile
import uuid
from importlib.resources import files
from pathlib import Path

import quickfix as fix

SETTINGS = """
[SESSION]
ConnectionType=initiator
BeginString=FIX.4.2
SenderCompID=DEMO
TargetCompID=INET
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
HeartBtInt=30
ResetOnLogon=Y
StartTime=00:00:00
EndTime=00:00:00
DataDictionary={dictionary}
"""


class Trader(fix.Application):
    def __init__(self):
        super().__init__()
        self.sessions = queue.Queue()
        self.reports = queue.Queue()

    def onLogon(self, session):
        self.sessions.put(session.toString())

    def fromApp(self, message, session):
        self.reports.put(dict(field.split("=", 1) for field in message.toString().split("\x01")[:-1]))

    def onCreate(self, session): ...
    def onLogout(self, session): ...
    def toAdmin(self, message, session): ...
    def fromAdmin(self, message, session): ...
    def toApp(self, message, session): ...

    def request(self, kind, tags):
        """Sends a message with a new ClOrdID, prints the answer, and returns the ClOrdID."""
        id = uuid.uuid4().hex
        message = fix.Message()
        message.getHeader().setField(fix.MsgType(kind))
        for tag, value in {11: id, 21: 1, 55: "ZVZZT", 54: 1, 40: 2, **tags}.items():
            message.setField(tag, str(value))
        fix.Session.sendToTarget(message, fix.SessionID("FIX.4.2", "DEMO", "INET"))
        report = self.reports.get(timeout=10)
        print(f"{kind}: OrdStatus={report['39']} LeavesQty={report.get('151')} Price={report.get('44')}")
        return id


def main(port):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "client.cfg")
        path.write_text(SETTINGS.format(port=port, dictionary=files("crossbook.gateway") / "FIX42.xml"))
        settings = fix.SessionSettings(str(path))
    trader, store = Trader(), fix.MemoryStoreFactory()
    initiator = fix.SocketInitiator(trader, store, settings)
    initiator.start()
    try:
        trader.sessions.get(timeout=10)
        first = trader.request("D", {38: 100, 44: "9.50"})
        second = trader.request("G", {41: first, 38: 200, 44: "9.55"})
        trader.request("F", {41: second, 38: 200})
    except queue.Empty:
        sys.exit(f"no answer from a venue on port {port}")
    finally:
        initiator.stop()


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 15002)
