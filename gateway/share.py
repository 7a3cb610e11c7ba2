"""Which accounts a gateway serves, when several processes share them out."""

from collections.abc import Iterable
from typing import Final

from ..core.settings.access import Account

#: The numbers of order-entry sessions. Lower ones are for the operator.
FIRST_SESSION: Final = 128
LAST_SESSION: Final = 32_000


class Share:
    """Accounts are dealt out in the order of the settings. By default, one gateway has them all."""

    def __init__(self, accounts: Iterable[Account] = (), gateways: int = 1, gateway: int = 0) -> None:
        self.gateways = gateways
        self.gateway = gateway
        self._places = {account.user.lower(): at for at, account in enumerate(accounts)}

    def place_of(self, user: str) -> int:
        """A user that the settings do not name goes with the first."""
        return self._places.get(user.lower(), 0)

    def gateway_of(self, user: str) -> int:
        return self.place_of(user) % self.gateways

    def has(self, user: str) -> bool:
        return self.gateway_of(user) == self.gateway

    def session_numbers(self, gateway: int) -> range:
        """Those that a gateway may give to new sessions, unless an earlier run has used them."""
        return range(FIRST_SESSION + gateway, LAST_SESSION + 1, self.gateways)
