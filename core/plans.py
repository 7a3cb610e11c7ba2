"""A routing option as data: the router describes each one, and shards carry it out."""

from typing import Literal

from msgspec import Struct


class Step(Struct, frozen=True, omit_defaults=True):
    """One stage of an order's way.

    book     trade here, up to the best protected away price
    visit    offer all the shares to each venue in turn that has interest, at no worse than the NBBO
    sweep    take our book and the venues' protected quotes at once, best price first
    direct   send the order to its destination
    rest     leave it at NYSE or AMEX for the day
    auction  send it to the listing market's opening or closing process, if one is due
    """

    kind: Literal["book", "visit", "sweep", "direct", "rest", "auction"]
    venues: tuple[str, ...] = ()
    #: A sweep leaves our own book out.
    skips_book: bool = False
    #: A sweep sends no more than a venue displays.
    displayed_only: bool = False


class Plan(Struct, frozen=True, omit_defaults=True):
    #: The number of the reason that cites the option's paragraph.
    reason: int
    steps: tuple[Step, ...]
    #: The steps when the order's `check_book` is true, if they differ.
    steps_book_first: tuple[Step, ...] = ()
    #: Once posted, the order routes again when an away market locks or crosses it.
    reroutes: bool = False
    #: What is left at the end posts here. Otherwise it is cancelled.
    posts: bool = True
    #: `primary` follows the listing market through open, close and re-opening; `nyse` is NYSE or AMEX.
    auctions: Literal["none", "primary", "nyse"] = "none"
