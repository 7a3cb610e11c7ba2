"""Accounts, and the limits of clients' connections."""

import re
from typing import Literal

from .section import Section

#: Among an account's MPIDs, allows every one.
ANY_MPID = "*"


class Account(Section, frozen=True, kw_only=True):
    """One customer. Its user and password open OUCH, the Python client and the feeds; its CompID opens FIX."""

    user: str
    password: str
    #: The firms that it may trade for. The first is its default; with none, that is the user's first four letters.
    mpids: tuple[str, ...] = ()
    comp_id: str | None = None
    #: A FIX session that gets a copy of the account's reports, from every protocol.
    drop_copy_comp_id: str | None = None
    #: Whether a FIX Logon must carry the password, in tag 554 or 96.
    fix_needs_password: bool = True
    cancel_on_disconnect: bool = False
    #: Messages a second over all its sessions, or 0 for no limit.
    rate_limit: int = 0
    # Port defaults: the choices that OUCH and FIX have no field for.
    on_unlock: Literal["stay", "cancel", "adjust"] = "stay"
    on_lock: Literal["adjust", "cancel"] = "adjust"
    stp: Literal["none", "decrement", "cancel_oldest", "cancel_newest"] = "none"
    stp_group: str | None = None
    #: OUCH 4.2's TimeInForce over 99999, and FIX's 59=1, mean good till cancelled and not just for the day.
    allow_gtc: bool = False

    def __post_init__(self) -> None:
        _require("user", self.user, r"[A-Za-z0-9][\w-]{0,5}", "1 to 6 letters or digits")
        if not re.fullmatch(r"[!-~]{1,10}", self.password):
            raise ValueError("`password` must be 1 to 10 ASCII characters with no space, to fit a SoupBinTCP login")
        for mpid in self.mpids:
            _require("mpids", mpid, r"[A-Z0-9]{1,4}|\*", "1 to 4 capitals or digits each, or *")
        for key in ("comp_id", "drop_copy_comp_id"):
            if getattr(self, key) is not None:
                _require(key, getattr(self, key), r"[\w.-]{1,32}", "1 to 32 letters or digits")
        self.require_between(0, 100_000_000, "rate_limit")

    @property
    def default_mpid(self) -> str:
        return next((mpid for mpid in self.mpids if mpid != ANY_MPID), self.user[:4].upper())


class Gateways(Section, frozen=True, kw_only=True):
    """Each limit is for one endpoint. A client that passes one loses its own connection, and nothing else."""

    max_connections: int = 1000
    login_seconds: float = 15
    #: Nasdaq's own Python client sends its first heartbeat after 20 seconds.
    idle_seconds: float = 30
    #: How long a client may take none of the bytes that wait for it.
    stall_seconds: float = 30
    #: The venue's own FIX CompID.
    comp_id: str = "INET"

    def __post_init__(self) -> None:
        self.require_between(1, 100_000, "max_connections")
        self.require_between(0.1, 86_400, "login_seconds", "idle_seconds", "stall_seconds")
        _require("comp_id", self.comp_id, r"[\w.-]{1,32}", "1 to 32 letters or digits")


def _require(key: str, value: str, pattern: str, expected: str) -> None:
    if not re.fullmatch(pattern, value, re.ASCII):
        raise ValueError(f"`{key}` must be {expected}, got {value!r}")
