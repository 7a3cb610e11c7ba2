"""Builds one symbol's book from a live venue, and prints its top whenever that changes.

    crossbook up --detach
    python examples/itch_book.py AAPL

It joins late, as a real feed handler does: a GLIMPSE snapshot first, and then ITCH from the message that
the snapshot names. It needs nothing but the standard library.
"""

import argparse
import socket
import struct
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress


def soup_messages(host: str, port: int, user: str, password: str, sequence: int) -> Iterator[bytes]:
    """Logs in to a SoupBinTCP server, and gives its messages from the one numbered `sequence`."""
    with socket.create_connection((host, port), timeout=15) as peer, peer.makefile("rb") as stream:
        login = f"L{user:6}{password:10}{'':10}{sequence:20}".encode()
        peer.sendall(struct.pack(">H", len(login)) + login)
        last_sent = time.monotonic()
        while length := stream.read(2):  # an idle server sends a heartbeat each second
            packet = stream.read(int.from_bytes(length, "big"))
            if packet[:1] == b"J":
                raise SystemExit("the login was rejected")
            if packet[:1] == b"S":
                yield packet[1:]
            if time.monotonic() - last_sent > 1:
                peer.sendall(b"\0\1R")
                last_sent = time.monotonic()


class Book:
    def __init__(self, symbol: str) -> None:
        self.stock = symbol.encode().ljust(8)
        self.orders: dict[int, tuple[bytes, int, int]] = {}  # side, price and shares, by reference
        self.levels: dict[bytes, Counter[int]] = {b"B": Counter(), b"S": Counter()}

    def apply(self, message: bytes) -> None:
        kind, body = chr(message[0]), message[11:]
        ref = int.from_bytes(body[:8], "big")
        if kind in "AF":
            side, shares, stock, price = struct.unpack_from(">cI8sI", body, 8)
            if stock == self.stock:
                self.add(ref, side, price, shares)
        elif kind in "ECXDU" and ref in self.orders:
            side, price, shares = self.orders.pop(ref)
            self.levels[side] -= Counter({price: shares})
            if kind == "U":
                ref, shares, price = struct.unpack_from(">QII", body, 8)
                self.add(ref, side, price, shares)
            elif kind != "D":
                self.add(ref, side, price, shares - int.from_bytes(body[8:12], "big"))

    def add(self, ref: int, side: bytes, price: int, shares: int) -> None:
        if shares:
            self.orders[ref] = side, price, shares
            self.levels[side][price] += shares

    def top(self) -> str:
        best = max(self.levels[b"B"].items(), default=None), min(self.levels[b"S"].items(), default=None)
        return " / ".join(f"{level[1]} at {level[0] / 10_000:.4f}" if level else "none" for level in best)


def main() -> None:
    parser = argparse.ArgumentParser(description="Prints the top of a symbol's book as it changes.")
    parser.add_argument("symbol", type=str.upper)
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--base-port", type=int, default=15000)
    parser.add_argument("--user", default="demo")
    parser.add_argument("--password", default="demo")
    options = parser.parse_args()
    book = Book(options.symbol)

    for message in soup_messages(options.host, options.base_port + 4, options.user, options.password, 1):
        if message[:1] == b"G":
            break
        book.apply(message)
    sequence, top = int(message[1:]), book.top()
    print(top, flush=True)

    for message in soup_messages(options.host, options.base_port + 3, options.user, options.password, sequence):
        book.apply(message)
        if book.top() != top:
            top = book.top()
            print(top, flush=True)


if __name__ == "__main__":
    with suppress(KeyboardInterrupt):
        main()
