"""The order-entry ports, when gateways have processes of their own. It passes each client to its account's."""

from functools import partial

from ...gateway.accounts import Accounts
from ...gateway.connection import Connection
from ...gateway.handover import Passage
from ...gateway.listener import Listener
from ...gateway.share import Share
from ...gateway.usher import FixUsher, SoupUsher
from .data_dir import DataDir
from .host import Host
from .order_entry import SOUP_ENDPOINTS


class Reception:
    def __init__(self, host: Host, data: DataDir, accounts: Accounts, share: Share) -> None:
        reactor, limits = host.reactor, host.settings.gateways
        self._share = share
        self._passages = [
            Passage(reactor, data.arrivals(role), limits.max_connections) for role in host.settings.live.gateway_roles
        ]
        soup, fix = partial(SoupUsher, pass_on=self._pass), partial(FixUsher, pass_on=self._pass, accounts=accounts)
        self._listeners = [Listener(reactor, name, host.address(name), limits, soup) for name in SOUP_ENDPOINTS]
        self._listeners.append(Listener(reactor, "fix", host.address("fix"), limits, fix))

    def close(self) -> None:
        for listener in self._listeners:
            listener.close()
        for passage in self._passages:
            passage.close()

    def _pass(self, connection: Connection, user: str, data: bytes) -> None:
        self._passages[self._share.gateway_of(user)].send(connection, data)
