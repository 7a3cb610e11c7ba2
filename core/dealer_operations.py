"""What market makers do in both of the older markets, ITS/CAES and NAqcess."""

from typing import Literal

from .commands import Command

ExcuseCause = Literal["illness", "vacation", "equipment", "investment", "legal", "distribution", "news", "order_flow"]


class DealerAction(Command, frozen=True, kw_only=True):
    """An action by or about one market maker in one symbol."""

    mpid: str
    symbol: str


class Excuse(DealerAction, frozen=True, kw_only=True, tag="excuse"):
    """Asks to withdraw the firm's quotes without penalty. Its next quote ends the excuse."""

    cause: ExcuseCause
    days: int = 1


class Delivery(DealerAction, frozen=True, kw_only=True, tag="delivery"):
    """Has orders delivered to the firm for an `answer`, or executed automatically again."""

    active: bool = True


class Answer(DealerAction, frozen=True, kw_only=True, tag="answer"):
    """Accepts or declines the oldest order that has been delivered to the firm."""

    accept: bool = True
