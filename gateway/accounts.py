"""Who may connect."""

import hmac
import ipaddress
from collections import Counter
from collections.abc import Iterator

from ..core.errors import InputError
from ..core.settings.access import ANY_MPID, Account
from ..core.settings.model import Settings

DEMO = Account(
    user="demo",
    password="demo",
    mpids=("DEMO", ANY_MPID),
    comp_id="DEMO",
    drop_copy_comp_id="DEMODC",
    fix_needs_password=False,
)
#: Each protocol has this many session numbers to give out.
MAX_ACCOUNTS = 8000


class Accounts:
    """The configured accounts. With none, a venue on loopback has the demo account, and any other is refused."""

    def __init__(self, settings: Settings) -> None:
        if not settings.accounts and not is_loopback(settings.live.host):
            raise InputError(
                f"listening on {settings.live.host!r} needs [[accounts]] in the settings: "
                "the demo account is for loopback only"
            )
        accounts = settings.accounts or (DEMO,)
        if len(accounts) > MAX_ACCOUNTS:
            raise InputError(f"accounts: the limit is {MAX_ACCOUNTS}, got {len(accounts)}")
        _require_unique("user", [account.user.lower() for account in accounts])
        _require_unique(
            "CompID", [name for each in accounts for name in (each.comp_id, each.drop_copy_comp_id) if name]
        )
        self._by_user = {account.user.lower(): account for account in accounts}

    def __iter__(self) -> Iterator[Account]:
        return iter(self._by_user.values())

    def authenticate(self, user: str, password: str) -> Account | None:
        """The account, if the password is its own."""
        account = self._by_user.get(user.lower())
        return account if account and has_password(account, password) else None


def has_password(account: Account, password: str) -> bool:
    """SoupBinTCP ignores case, so every protocol does."""
    return hmac.compare_digest(account.password.lower().encode(), password.lower().encode("utf-8", "replace"))


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _require_unique(what: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"accounts: the {what} {name!r} is given {count} times")
