"""The calls that a strategy makes, the same on an `Exchange` and on a `Client`."""

from abc import ABC, abstractmethod
from typing import Any

from ..core.commands import Amount, Cancel, Command, Order, Reduce, Replace, ShowBook
from ..core.errors import InputError
from ..core.events import Book, Event, Rejected


class Trading(ABC):
    """Each call returns events. A price is a str, a Decimal or a float, and a float means what it prints as."""

    @abstractmethod
    def submit(self, command: Command) -> list[Event]:
        """Carries out any command. One that breaks a rule gives a `Rejected` or `CancelRejected` event.

        Raises:
            InputError: A field holds the wrong kind of value.
        """

    def buy(
        self, symbol: str, qty: int, price: Amount | None = None, id: str | None = None, **terms: Any
    ) -> list[Event]:
        """`terms` are the other fields of `Order`, such as `tif="ioc"`."""
        if terms.setdefault("side", "buy") != "buy":
            raise InputError("a purchase's side is buy; use `sell` for a sale")
        return self.submit(_order(id=id, symbol=symbol, qty=qty, price=price, **terms))

    def sell(
        self, symbol: str, qty: int, price: Amount | None = None, id: str | None = None, **terms: Any
    ) -> list[Event]:
        """As `buy`. With `side="short"` or `side="short_exempt"` it sells short."""
        if terms.setdefault("side", "sell") == "buy":
            raise InputError("a sale's side is sell, short or short_exempt")
        return self.submit(_order(id=id, symbol=symbol, qty=qty, price=price, **terms))

    def cancel(self, id: str) -> list[Event]:
        """Cancels all that is left of an order."""
        return self.submit(Cancel(id=id))

    def reduce(self, id: str, qty: int) -> list[Event]:
        """Lowers the open size to `qty`. The order keeps its place."""
        return self.submit(Reduce(id=id, qty=qty))

    def replace(
        self, id: str, qty: int | None = None, price: Amount | None = None, new_id: str | None = None
    ) -> list[Event]:
        """What is left out stays as it was. The order takes a new timestamp."""
        return self.submit(Replace(id=id, new_id=new_id, qty=qty, price=price))

    def book(self, symbol: str) -> Book:
        """The bids and asks in execution order, and the orders that wait off the book."""
        *others, answer = self.submit(ShowBook(symbol=symbol))
        self._put_back(others)
        if not isinstance(answer, Book):
            raise InputError(answer.text if isinstance(answer, Rejected) else f"no book for {symbol}")
        return answer

    def _put_back(self, events: list[Event]) -> None:  # noqa: B027 - only a live venue has such events
        """Keeps, for the next call, the events that came in with a call that does not return them."""


def _order(**fields: Any) -> Order:
    try:
        return Order(**fields)
    except TypeError as error:
        raise InputError(f"not an order: {error}") from None
