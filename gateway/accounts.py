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
#: Each account may need five of the 32,000 session numbers.
MAX_ACCOUNTS = 5000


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
        self._by_comp_id = {
            name: each for each in accounts for name in (each.comp_id, each.drop_copy_comp_id) if name is not None
        }
        self._by_user = {account.user.lower(): account for account in accounts}

    def __iter__(self) -> Iterator[Account]:
        return iter(self._by_user.values())

    def authenticate(self, user: str, password: str) -> Account | None:
        """The account, if the password is its own."""
        account = self._by_user.get(user.lower())
        return account if account and _has_password(account, password) else None

    def with_comp_id(self, comp_id: str) -> Account | None:
        return self._by_comp_id.get(comp_id)

    def authenticate_fix(self, comp_id: str, password: str) -> Account | None:
        """The account with this CompID for orders or for drop copies, if the password is its own or it needs none."""
        account = self.with_comp_id(comp_id)
        return account if account and (not account.fix_needs_password or _has_password(account, password)) else None


def _has_password(account: Account, password: str) -> bool:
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
