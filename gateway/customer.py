"""An account, in the form in which each of its orders is checked against it."""

import time
from typing import Final, final

from mypy_extensions import i64

from ..core import codes, fields
from ..core.intmap import IntMap
from ..core.records import is_packable, pack_text
from ..core.settings.access import ANY_MPID, Account
from ..core.ticket import Ticket

_BLANK_FIRM: Final = 0x20202020


@final
class Customer:
    """Shared by the account's sessions. Reports may not depend on it, since settings change between runs."""

    def __init__(self, account: Account) -> None:
        self.account = account
        self.user = account.user.encode()
        self.allows_gtc = account.allow_gtc
        self.throttled: i64 = 0  # how many messages were over the rate
        self._default_firm = pack_text(account.default_mpid, 4)
        self._any_firm = ANY_MPID in account.mpids
        self._firms = IntMap()
        for mpid in account.mpids:
            if mpid != ANY_MPID:
                self._firms.put(pack_text(mpid, 4), 1)
        self._on_unlock: i64 = fields.ON_UNLOCK[account.on_unlock]
        self._on_lock: i64 = fields.ON_LOCK[account.on_lock]
        self._stp: i64 = fields.STPS[account.stp]
        self._stp_group = fields.group(account.stp_group)
        self._rate = float(account.rate_limit)
        self._allowance = self._rate
        self._counted_at = time.monotonic()

    def firm(self, packed: i64) -> i64:
        """The MPID to use for the one that an order names, or 0 if the account may not trade for it."""
        if packed == 0 or packed == _BLANK_FIRM or packed == self._default_firm:
            return self._default_firm
        return packed if self._firms.get(packed) or (self._any_firm and _is_mpid(packed)) else i64(0)

    def named_firm(self, mpid: str) -> i64:
        if not mpid:
            return self._default_firm
        return self.firm(pack_text(mpid, 4)) if is_packable(mpid, 4) else i64(0)

    def apply_defaults(self, ticket: Ticket, with_stp: bool) -> None:
        """Adds the choices that are made for the whole port, where they fit the order."""
        if ticket.flags & codes.OUCH_PORT:
            ticket.flags |= self._on_unlock
        if ticket.type == codes.POST_ONLY:
            ticket.flags |= self._on_lock
        if self._stp and with_stp:
            ticket.flags |= codes.HAS_TERMS
            ticket.stp = self._stp
            ticket.stp_group = self._stp_group

    def is_within_rate(self) -> bool:
        """Counts a message. The allowance refills evenly, and holds one second's worth."""
        if self._rate == 0:
            return True
        now = time.monotonic()
        self._allowance = min(self._rate, self._allowance + (now - self._counted_at) * self._rate)
        self._counted_at = now
        if self._allowance < 1:
            self.throttled += 1
            return False
        self._allowance -= 1
        return True


def _is_mpid(packed: i64) -> bool:
    """Printable ASCII, with spaces only on the right."""
    while packed > 0 and ord(" ") < packed & 0xFF <= ord("~"):
        packed >>= 8
    while packed > 0 and packed & 0xFF == ord(" "):
        packed >>= 8
    return packed == 0
