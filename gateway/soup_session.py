"""A session whose clients come by SoupBinTCP. Any number may be logged in at once, and all read the same stream."""

from typing import final

from mypy_extensions import i64, mypyc_attr

from ..core.errors import InputError
from .customer import Customer
from .desk import Desk
from .session import Session
from .soup import SoupLink, SoupSession


@mypyc_attr(allow_interpreted_subclasses=True)
class SoupOrderSession(Session):
    def __init__(self, desk: Desk, protocol: str, number: i64, customer: Customer, day: i64) -> None:
        super().__init__(desk, protocol, number, customer, day)
        #: What clients log in to today.
        self.soup: SoupSession = _Today(self)

    def on_message(self, data: bytes, start: i64, end: i64) -> None:
        """Takes one message, in place. Raises InputError if it is malformed."""
        raise NotImplementedError

    def run_ahead(self, packets: bytes, at: i64) -> i64:
        return len(packets)

    def connections(self) -> int:
        return len(self.soup.links)

    def roll(self, day: i64) -> None:
        yesterday = self.soup
        super().roll(day)
        self.soup = _Today(self)
        yesterday.end()


@final
class _Today(SoupSession):
    def __init__(self, owner: SoupOrderSession) -> None:
        super().__init__(owner.date(), owner.stream)
        self._owner = owner

    def run_ahead(self, data: bytes, at: i64) -> i64:
        return self._owner.run_ahead(data, at)

    def on_message(self, link: SoupLink, data: bytes, start: i64, end: i64) -> None:
        owner = self._owner
        desk = owner.desk
        seq = desk.writer.seq
        owner.received += 1
        owner.keep_door_current(desk.writer.time)
        try:
            owner.on_message(data, start, end)
        except InputError as error:
            link.connection.close(str(error))
        if desk.writer.seq != seq:
            desk.time_reply(link.connection.read_at)

    def on_logout(self, link: SoupLink) -> None:
        self._owner.on_disconnect()
