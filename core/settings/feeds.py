"""Market data and clearing."""

import ipaddress

from .section import Section

_MAX_DESTINATIONS = 64


class Feeds(Section, frozen=True, kw_only=True):
    #: Whether each day's ITCH is also kept as a file.
    itch_file: bool = True
    #: The symbols that `up --replay` plays. With none, all in the file.
    replay_symbols: tuple[str, ...] = ()

    #: Where MoldUDP64 goes, each as ADDRESS:PORT, unicast or multicast. By default, the `mold` port on loopback.
    mold_destinations: tuple[str, ...] | None = None
    #: The address of the interface that multicast leaves by. By default, `live.host`.
    mold_interface: str | None = None
    mold_ttl: int = 1
    #: The largest datagram, less its IP and UDP headers.
    mold_bytes: int = 1420
    #: How many re-requests are answered for one address in a second. An answer is far larger than its request.
    mold_requests_per_second: int = 5000

    #: Firms that are named to their contra parties, Rule 4760(b)(1) and (2).
    revealed_mpids: tuple[str, ...] = ()
    #: Firms that are named to each other, Rule 4760(b)(3).
    consenting_mpids: tuple[str, ...] = ()
    #: Firms that have asked not to be told of trades with themselves, Rule 4760(b)(4).
    self_blind_mpids: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self.require_between(0, 255, "mold_ttl")
        self.require_between(128, 65_000, "mold_bytes")
        self.require_between(1, 1_000_000, "mold_requests_per_second")
        if len(self.destinations()) > _MAX_DESTINATIONS:
            raise ValueError(f"`mold_destinations` may have at most {_MAX_DESTINATIONS} addresses")
        if self.mold_interface is not None and not _is_ipv4(self.mold_interface):
            raise ValueError(f"`mold_interface` must be an IPv4 address, got {self.mold_interface!r}")

    def destinations(self) -> list[tuple[str, int]]:
        return [_destination(text) for text in self.mold_destinations or ()]


def _destination(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    if not _is_ipv4(host) or not port.isdecimal() or not 0 < int(port) < 65536:
        raise ValueError(f"`mold_destinations` must each be an IPv4 address and a port, got {text!r}")
    return host, int(port)


def _is_ipv4(text: str) -> bool:
    try:
        ipaddress.IPv4Address(text)
    except ValueError:
        return False
    return True
