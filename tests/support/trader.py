"""A client that keeps every sequenced message, and carries on across restarts as a real one would."""

import socket
from contextlib import suppress

from crossbook.gateway import soup_packets as soup
from crossbook.gateway.ouch_messages import INBOUND_42, OUTBOUND_42

from .live import wait_for

SEQUENCED = ord("S")
_ORDER = {"type": "O", "tif": 99999, "firm": "", "display": "Y", "capacity": "A", "iso": "N", "min_qty": 0}


class Subscriber:
    """Reads a SoupBinTCP stream. When the connection breaks, it logs in again and asks for what comes next."""

    def __init__(self, address, user="demo", password="demo"):
        self.address, self.login = address, (user, password)
        self.messages = []
        self.peer = None
        self.unread = b""

    def connect(self):
        self.close()
        with suppress(ConnectionError):
            self.peer = socket.create_connection(self.address)
            self.send(soup.encode_login(soup.Login(*self.login, sequence=len(self.messages) + 1)))
        return self.peer

    def close(self):
        if self.peer:
            self.peer.close()
        self.peer, self.unread = None, b""

    def send(self, data):
        try:
            if self.peer:
                self.peer.sendall(data)
        except ConnectionError:
            self.close()

    def read(self):
        """Takes what has arrived."""
        while self.peer or self.connect():
            try:
                data = self.peer.recv(1 << 20, socket.MSG_DONTWAIT)
            except BlockingIOError:
                self.send(soup.packet(soup.CLIENT_HEARTBEAT))
                return
            except ConnectionError:
                data = b""
            if not data:
                self.close()
                return
            packets, self.unread = soup.split_packets(self.unread + data)
            for kind, payload in packets:
                if kind == soup.LOGIN_ACCEPTED:
                    assert soup.decode_accepted(payload)[1] == len(self.messages) + 1, (payload, len(self.messages))
                elif kind == SEQUENCED:
                    self.take(payload)

    def take(self, message):
        self.messages.append(message)

    def read_until(self, condition):
        wait_for(lambda: self.read() or condition())

    def history(self):
        """As many messages as this client has had, asked for again from the first. It ends this connection."""
        self.close()
        again = Subscriber(self.address, *self.login)
        again.read_until(lambda: len(again.messages) >= len(self.messages))
        again.close()
        return again.messages[: len(self.messages)]


class Trader(Subscriber):
    """Speaks OUCH 4.2. After a break it sends again every order that has had no answer."""

    def __init__(self, venue, *login):
        super().__init__(venue.address("ouch42"), *login)
        self.reports = []
        self.unanswered = {}
        self.connect()

    def connect(self):
        super().connect()
        self.send(b"".join(self.unanswered.values()))
        return self.peer

    def take(self, message):
        super().take(message)
        self.reports.append(report := OUTBOUND_42.decode(message))
        if report["type"] in "AJ":
            self.unanswered.pop(report["token"], None)

    def order(self, token, side, qty, symbol, cents, **fields):
        order = {"token": token, "side": side, "qty": qty, "symbol": symbol, "price": 100 * cents, "cross": "N"}
        message = INBOUND_42.encode(_ORDER | order | {"customer_type": "N"} | fields)
        self.unanswered[token] = soup.packet(soup.UNSEQUENCED, message)
        self.send(self.unanswered[token])

    def cancel(self, token):
        self.send(soup.packet(soup.UNSEQUENCED, INBOUND_42.encode({"type": "X", "token": token, "qty": 0})))

    def settle(self):
        """Waits for an answer to every order."""
        self.read_until(lambda: not self.unanswered)

    def story(self, kinds="AJEC"):
        return [(report["type"], report["token"]) for report in self.reports if report["type"] in kinds]
