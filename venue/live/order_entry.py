"""The order-entry ports of a live venue."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from msgspec import msgpack

from ...core.errors import InputError
from ...core.settings.access import Account
from ...gateway.accounts import DEMO
from ...gateway.client_session import ClientSession
from ...gateway.entry import MakeSession, OrderEntry
from ...gateway.fix_link import FixLink
from ...gateway.fix_orders import FixOrderSession
from ...gateway.fix_session import DropCopySession, FixSession
from ...gateway.fix_wire import Fields
from ...gateway.listener import Listener
from ...gateway.ouch42 import Ouch42Session
from ...gateway.ouch50 import Ouch50Session
from ...gateway.share import Share
from ...gateway.soup import SoupSession, serve_soup
from ...gateway.soup_session import SoupOrderSession
from ...sequencer import checkpoints
from ...sequencer.snapshots import BadSnapshotError, Snapshot
from .host import Host

_PROTOCOLS: dict[str, MakeSession] = {
    "ouch42": Ouch42Session,
    "ouch50": Ouch50Session,
    "fix": FixOrderSession,
    "drop_copy": DropCopySession,
    "client": ClientSession,
}
SOUP_ENDPOINTS = ("ouch42", "ouch50", "client")
#: Its name within the sequencer's part of a snapshot.
PART = "gateway-0"
_COUNT_SECONDS = 0.5


class OrderGateway:
    """Serves every protocol, so that each batch of events is read once. Given a share, it opens no port itself."""

    def __init__(self, host: Host, share: Share | None = None) -> None:
        self.listeners: dict[str, Listener] = {}
        self._host = host
        self._has_ports = share is None
        folder = host.data_dir / "sessions"
        self.entry = OrderEntry(host.settings, host.writer, host.directory, folder, _PROTOCOLS, share)
        self._accounts = [account for account in self.entry.accounts if self.entry.share.has(account.user)]
        self._counted: Counter[tuple[str, str]] = Counter()
        host.queries["accounts"] = self.describe_accounts

    def on_events(self, batch: bytes) -> None:
        self.entry.on_events(batch)

    def recall(self, commands: bytes) -> None:
        self.entry.recall(commands)

    def snapshot(self) -> bytes:
        return self.entry.snapshot()

    def restore(self, snapshot: bytes) -> None:
        self.entry.restore([snapshot] if snapshot else [])

    def restore_from(self, snapshot: Snapshot) -> None:
        """Wherever order entry ran when the snapshot was taken."""
        try:
            self.entry.restore(_saved_states(snapshot))
        except Exception as error:  # whatever is wrong with it, the journal can stand in
            raise BadSnapshotError(str(error)) from error

    def names_of(self, orders: list[tuple[int, int]]) -> list[tuple[int, str]]:
        return [(ref, name) for session, ref in orders if (name := self.entry.order_id(session, ref))]

    def name_orders(self, orders: list[tuple[int, int]], on_names: Callable[[list[tuple[int, str]]], None]) -> None:
        on_names(self.names_of(orders))

    def listen(self) -> None:
        host, entry, limits = self._host, self.entry, self._host.settings.gateways
        address = host.address if self._has_ports else lambda _: None
        for name in SOUP_ENDPOINTS:
            admit = partial(self._admit_soup, name)
            self.listeners[name] = serve_soup(host.reactor, name, address(name), limits, admit)
        speak = partial(FixLink, admit=self._admit_fix)
        self.listeners["fix"] = Listener(host.reactor, "fix", address("fix"), limits, speak)
        for session in entry.reporter.sessions:
            session.on_disconnect()
        for account in self._accounts:
            entry.session("ouch42", account)
            entry.session("ouch50", account)
            # Copies are slow to write, so the demo account makes none until somebody asks for them.
            if account.drop_copy_comp_id and account is not DEMO:
                entry.session("drop_copy", account)
        entry.desk.on_latency = host.counters.histogram(
            "order_latency_seconds", "From the reading of a client's request to the sending of its reply."
        ).observe
        self._counted = self._totals()
        self._count()
        host.reactor.every(_COUNT_SECONDS, self._count)

    def close(self) -> None:
        for listener in self.listeners.values():
            listener.close()

    def _admit_soup(self, protocol: str, user: str, password: str) -> SoupSession | None:
        account = self.entry.accounts.authenticate(user, password)
        if account is None:
            return None
        session = self.entry.session(protocol, account)
        assert isinstance(session, SoupOrderSession)
        return session.soup

    def _admit_fix(self, logon: Fields) -> FixSession:
        venue = self._host.settings.gateways.comp_id
        if logon[56] != venue:
            raise InputError(f"the TargetCompID must be {venue}, got {logon[56]!r}")
        account = self.entry.accounts.authenticate_fix(logon[49], logon.get(554, logon.get(96, "")))
        if account is None:
            raise InputError(f"wrong CompID or password for {logon[49]!r}")
        session = self.entry.session("fix" if logon[49] == account.comp_id else "drop_copy", account)
        assert isinstance(session, FixSession)
        return session

    def _totals(self) -> Counter[tuple[str, str]]:
        totals: Counter[tuple[str, str]] = Counter()
        for session in self.entry.reporter.sessions:
            totals[session.protocol, "in"] += session.received
            totals[session.protocol, "out"] += session.sent
            totals[session.protocol, "clients"] += session.connections()
        totals["", "throttled"] = sum(customer.throttled for customer in self.entry.customers.values())
        return totals

    def _count(self) -> None:
        counters, totals = self._host.counters, self._totals()
        news, self._counted = totals - self._counted, totals
        for protocol in _PROTOCOLS:
            clients = counters.gauge("session_clients", "Order-entry clients that are logged in.", protocol=protocol)
            clients.set(totals[protocol, "clients"])
            for direction in ("in", "out"):
                labels = {"protocol": protocol, "direction": direction}
                messages = counters.counter("session_messages_total", "Order-entry messages.", **labels)
                messages.add(news[protocol, direction])
        counters.counter("rate_limited_total", "Messages over their account's rate.").add(news["", "throttled"])

    def describe_accounts(self) -> list[dict[str, Any]]:
        """For the operator. It holds no password."""
        return [self._describe(account) for account in self._accounts]

    def _describe(self, account: Account) -> dict[str, Any]:
        sessions = [
            {
                "protocol": session.protocol,
                "session": session.number,
                "clients": session.connections(),
                "open_orders": session.live.count,
                "messages_in": session.received,
                "messages_out": session.sent,
            }
            for session in self.entry.reporter.families.get(account.user.lower(), ())
        ]
        return {
            "user": account.user,
            "mpids": list(account.mpids or (account.default_mpid,)),
            "comp_id": account.comp_id,
            "drop_copy_comp_id": account.drop_copy_comp_id,
            "cancel_on_disconnect": account.cancel_on_disconnect,
            "rate_limit": account.rate_limit,
            "rate_limited": self.entry.customers[account.user.lower()].throttled,
            "sessions": sessions,
        }


def _saved_states(snapshot: Snapshot) -> Iterator[bytes]:
    if roles := snapshot.roles("gateway-"):
        yield from map(snapshot.part, roles)
    elif parts := snapshot.part(checkpoints.ROLE):
        yield msgpack.decode(parts)[PART]
