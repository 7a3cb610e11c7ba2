"""What market makers, other participant markets and operators do in ITS/CAES."""

from typing import Literal

from .commands import Amount, Command, Side
from .dealer_operations import DealerAction

Contra = Literal["customer", "market_maker", "participant"]


class SupplementalMpid(DealerAction, frozen=True, kw_only=True, tag="supplemental_mpid"):
    """Registers `mpid` as a further identifier of the firm `primary` (Rule 5266)."""

    primary: str


class ClosingTime(DealerAction, frozen=True, kw_only=True, tag="closing_time"):
    """Designates the firm's closing time, such as "16:30". A later one re-opens a closed market (Rule 5221(f))."""

    at: str


class Suspension(DealerAction, frozen=True, kw_only=True, tag="suspension"):
    """Suspends the firm's authority to quote, or gives it back (Rule 5224)."""

    active: bool = True


class SystemFailure(DealerAction, frozen=True, kw_only=True, tag="system_failure"):
    """The firm's equipment has failed, or works again (Rules 5262(a)(2), 5263(d)(3) and 5264(e)(2))."""

    active: bool = True


class ListedOptions(Command, frozen=True, kw_only=True, tag="listed_options"):
    """Says whether options on the stock are listed, for the footnotes of Rule 5240(a)."""

    symbol: str
    active: bool = True


class UnusualMarket(Command, frozen=True, kw_only=True, tag="unusual_market"):
    """A participant market's quotes are no longer firm, or are firm again (Rule 5262(a)(4))."""

    symbol: str
    venue: str
    active: bool = True


class Commitment(DealerAction, frozen=True, kw_only=True, tag="commitment"):
    """A commitment to trade, sent to another market (Rule 5230(b)). Without a price it is at the market."""

    id: str | None = None
    venue: str
    side: Side
    qty: int
    price: Amount | None = None
    minutes: int | None = None
    #: It was announced as satisfying a third market's trade-through, Rule 5262(a)(8)(A).
    satisfies: bool = False


class InboundCommitment(Command, frozen=True, kw_only=True, tag="inbound_commitment"):
    """A commitment to trade from another market, for the best quotes or for those of `mpid` (Rule 5230(c))."""

    id: str | None = None
    symbol: str
    venue: str
    side: Side
    qty: int
    price: Amount | None = None
    minutes: int | None = None
    mpid: str | None = None


class ItsTrade(DealerAction, frozen=True, kw_only=True, tag="its_trade"):
    """Reports a market maker's own trade."""

    id: str | None = None
    side: Side
    qty: int
    price: Amount
    contra: Contra = "customer"
    #: Either party acted as agent.
    agency: bool = False
    #: The firm represented both sides.
    cross: bool = False
    regular_way: bool = True


class PreOpen(DealerAction, frozen=True, kw_only=True, tag="pre_open"):
    """A pre-opening notification, or with `indication` a tape indication (Rule 5240). Another replaces it."""

    id: str | None = None
    low: Amount
    high: Amount
    indication: bool = False


class PreOpenCancel(DealerAction, frozen=True, kw_only=True, tag="pre_open_cancel"):
    """A cancellation notification (Rule 5240(b)(2))."""


class InboundResponse(DealerAction, frozen=True, kw_only=True, tag="inbound_response"):
    """Another market answers the notification of `mpid`, or with `confirm` stands by its last answer.

    `interest` lists a side, agency and principal shares, and a price: "BUY 500-200 40.40; SELL 0-300 MKT".
    """

    venue: str
    interest: str = ""
    confirm: bool = False


class ItsOpen(DealerAction, frozen=True, kw_only=True, tag="its_open"):
    """The firm's opening transaction (Rule 5240(d)). `interest` is the orders that it holds."""

    price: Amount
    interest: str = ""
    #: How much of the imbalance it takes for itself. By default, as much as it may.
    keep: int | None = None
    #: Also takes responses from markets that are already open, Rule 5240(e)(2).
    open_markets: bool = False


class AwayPreOpen(Command, frozen=True, kw_only=True, tag="away_pre_open"):
    """Another market's pre-opening notification (Rule 5250)."""

    symbol: str
    venue: str
    low: Amount
    high: Amount


class PreOpenResponse(DealerAction, frozen=True, kw_only=True, tag="pre_open_response"):
    """The firm's answer to another market's notification. It replaces the last; without `interest` it cancels."""

    venue: str
    interest: str = ""


class ReportRequest(DealerAction, frozen=True, kw_only=True, tag="report_request"):
    """The firm asks what part it had in another market's opening (Rule 5250(f))."""

    venue: str


class AwayReport(DealerAction, frozen=True, kw_only=True, tag="away_report"):
    """Another market reports the firm's part in its opening."""

    venue: str
    price: Amount
    bought: int = 0
    sold: int = 0


class Complaint(DealerAction, frozen=True, kw_only=True, tag="complaint"):
    """A market complains that the firm traded through its quote, or locked or crossed it (Rules 5262 and 5263)."""

    venue: str
    kind: Literal["trade_through", "ship", "unlock"] = "trade_through"
    #: How many seconds ago it first complained, to the market that received the commitment, Rule 5262(b)(2).
    first_sent: float | None = None


class Remedy(DealerAction, frozen=True, kw_only=True, tag="remedy"):
    """The firm's answer to that market's complaint. `id` names the commitment, if one is sent."""

    id: str | None = None
    venue: str
    kind: Literal["satisfy", "correct", "void", "ship", "unlock", "error"]
