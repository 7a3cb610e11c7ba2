"""What ITS/CAES alone says. `mpid` is the ITS/CAES Market Maker concerned."""

from decimal import Decimal

from .dealer_events import DealerEvent


class ItsMessage(DealerEvent, frozen=True, tag="its_message"):
    """An administrative message, such as a POA or a POR. Without a `venue` it goes to every participant market."""

    text: str
    venue: str | None = None


class Participation(DealerEvent, frozen=True, tag="participation"):
    """The part that `venue`, or the firm itself at NASDAQ, had in an opening."""

    venue: str
    price: Decimal
    bought: int
    sold: int


class TradeThrough(DealerEvent, frozen=True, tag="trade_through"):
    """The trade `id`, at `price`, went through a quote for `quote_qty` shares at `quote_price`."""

    id: str
    venue: str
    price: Decimal
    quote_price: Decimal
    quote_qty: int


class Remedied(DealerEvent, frozen=True, tag="remedied"):
    """A trade-through was put right for `qty` shares at `price`. A customer in the trade gets `customer_price`."""

    venue: str
    price: Decimal
    qty: int
    customer_price: Decimal | None = None


class Liability(DealerEvent, frozen=True, tag="liability"):
    """The most that the firm owes for a trade-through that it left standing. `price` is the loss basis price."""

    venue: str
    price: Decimal
    amount: Decimal
