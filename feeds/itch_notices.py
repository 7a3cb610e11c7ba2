"""The ITCH messages that are not about one order: the day, the directory, trading states and crosses."""

from decimal import Decimal
from typing import Any, Final, Literal

from msgspec import Struct, field

from ..core import events
from ..core.clock import DAY, SECOND, parse_time
from ..core.codes import MAX_SHARES
from ..core.operations import Listing as Market
from ..core.operations import Security
from ..core.price import DOLLAR
from .itch_messages import decode, encode

#: A cross takes its match number from here, because the trades in it have used up the engine's own.
CROSS_MATCHES: Final = 1 << 48

#: The system events of a day, and how many of them have gone out once each phase has begun.
_DAY_EVENTS = "OSQME"
_EVENTS_BY_PHASE = {"pre_market": 2, "market": 3, "post_market": 4, "closed": 5}
_CATEGORIES = {"NASDAQ": "Q", "NYSE": "N", "AMEX": "A", "ARCA": "P"}
_CLASSES = {"stock": ("C", "Z"), "etp": ("Q", "I"), "right": ("R", "Z"), "warrant": ("W", "Z")}
_MARKETS: dict[str, Market] = {"Q": "NASDAQ", "G": "NASDAQ", "S": "NASDAQ", "": "NASDAQ", "N": "NYSE", "A": "AMEX"}
_KINDS: dict[str, Literal["stock", "right", "warrant"]] = {"R": "right", "W": "warrant"}
_STATES = {"trading": "T", "halted": "H", "quoting": "Q", "paused": "P"}
_REASONS = {
    "news": "T1",
    "listing_market": "T1",
    "operational": "O1",
    "regulatory": "H11",
    "information": "T12",
    "extraordinary": "T6",
    "ipo": "IPO1",
    "index_warrant": "T8",
    "indicative_value": "T8",
    "net_asset_value": "T8",
    "required_value": "T8",
    "pause": "T5",
    "fault": "O1",
    "display_only": "T3",
    "ipo_display_only": "IPOQ",
}
_CROSS_TYPES = {"open": "O", "close": "C", "halt": "H", "ipo": "H"}
_DIRECTIONS = {"buy": "B", "sell": "S", None: "N"}


class Listing(Struct, array_like=True):
    """What has been said of a symbol, and is said again each morning."""

    security: Security
    state: str = "T"
    reason: str = ""
    reg_sho: str = "0"
    offering_price: int = 0
    market_makers: list[str] = field(default_factory=list)


class Notices(Struct, array_like=True):
    """Each method takes a venue time and returns the messages to publish.

    Between one day's last message and the next day's first, a change of state is only noted:
    the morning's directory carries it.
    """

    listings: dict[int, Listing] = field(default_factory=dict)
    day: int = 0
    #: How many of the day's system events have gone out.
    stage: int = 0
    crosses: int = 0

    def in_day(self) -> bool:
        return self.stage > 0

    def day_is_ending(self) -> bool:
        """Whether only the last deletions and `end_day` are left."""
        return self.stage == len(_DAY_EVENTS)

    def start_day(self, time: int) -> list[bytes]:
        self.day, self.stage = time // DAY, 1
        return [_system_event(time, "O"), *self._directory(time)]

    def end_day(self, time: int) -> list[bytes]:
        self.stage = 0
        for listing in self.listings.values():
            if listing.reg_sho == "1":
                listing.reg_sho = "2"
        return [_system_event(time, "C")]

    def spin(self, time: int) -> list[bytes]:
        """What a GLIMPSE snapshot says before its orders."""
        codes = _DAY_EVENTS[: self.stage] if self.stage or not self.day else _DAY_EVENTS
        return [*(_system_event(time, code) for code in codes), *self._directory(time, market_makers=False)]

    def list_security(self, locate: int, time: int, security: Security) -> list[bytes]:
        messages = [] if self.day else self.start_day(time)
        if locate in self.listings:
            self.listings[locate].security = security
            messages.append(self._stock_directory(locate, time))
        else:
            self.listings[locate] = Listing(security)
            messages += self._describe(locate, time)
        return messages if self.in_day() else []

    def note(self, locate: int, time: int, event: events.Event) -> list[bytes]:
        if isinstance(event, events.Phase):
            return self._phase(time, event)
        if isinstance(event, events.Broken):
            return [encode("B", locate=locate, timestamp=time % DAY, match=event.match)]
        messages = self._symbol_note(locate, time, event) if locate in self.listings else []
        return messages if self.in_day() else []

    def relay(self, locate: int, time: int, message: bytes) -> list[bytes]:
        """A message from history, under our own locate and match numbers. No system event goes out twice."""
        fields: dict[str, Any] = decode(message) | {"locate": locate, "timestamp": time % DAY, "tracking": 0}
        if fields.get("event") == "C":
            return self.end_day(time) if self.in_day() else []
        messages = [] if self.in_day() else self.start_day(time)
        if fields["type"] == "S":
            return messages + self._reach(time, _DAY_EVENTS.find(fields["event"]) + 1)
        if fields["type"] == "Q":
            self.crosses += 1
            fields["match"] = CROSS_MATCHES + self.crosses
        return [*messages, encode(**fields)]

    def _symbol_note(self, locate: int, time: int, event: events.Event) -> list[bytes]:
        listing = self.listings[locate]
        match event:
            case events.Imbalance():
                return [self._imbalance(locate, time, event)]
            case events.Cross(kind=kind, price=price, qty=qty):
                self.crosses += 1
                terms = {"shares": qty, "price": _price(price) if qty else 0, "cross_type": _CROSS_TYPES[kind]}
                return [self._message("Q", locate, time, match=CROSS_MATCHES + self.crosses, **terms)]
            case events.Status():
                return self._status(locate, time, event)
            case events.ShortSaleTest(active=active, reason=reason):
                listing.reg_sho = ("2" if reason == "continues" else "1") if active else "0"
                return [self._message("Y", locate, time, action=listing.reg_sho)]
            case events.Registration(mpid=mpid, active=active):
                others = [each for each in listing.market_makers if each != mpid]
                listing.market_makers = [*others, mpid] if active else others
                return [self._position(locate, time, mpid, "A" if active else "W")]
        return []

    def _phase(self, time: int, event: events.Phase) -> list[bytes]:
        if event.phase == "closed" and self.stage < _EVENTS_BY_PHASE["pre_market"]:
            return []  # a log that starts at night has no day to end
        messages = [] if self.in_day() and self.day == time // DAY else self.start_day(time)
        return messages + self._reach(time, _EVENTS_BY_PHASE[event.phase])

    def _reach(self, time: int, stage: int) -> list[bytes]:
        codes = _DAY_EVENTS[self.stage : stage]
        self.stage += len(codes)
        return [_system_event(time, code) for code in codes]

    def _status(self, locate: int, time: int, status: events.Status) -> list[bytes]:
        listing = self.listings[locate]
        listing.state = _STATES[status.state]
        if status.reason == "extended":
            listing.reason = "IPOE" if listing.reason.startswith("IPO") else listing.reason
        elif status.state == "quoting" and "T5" in (listing.reason, _REASONS.get(status.reason)):
            listing.reason = "T7"
        else:
            listing.reason = "" if status.state == "trading" else _REASONS.get(status.reason, "")
        listing.offering_price = _price(status.price) or listing.offering_price
        messages = [self._trading_action(locate, time)]
        if status.until and listing.reason in ("IPOQ", "IPOE"):
            release = parse_time(status.until, time) % DAY // SECOND
            terms = {"release_time": release, "qualifier": "A", "price": listing.offering_price}
            messages.append(encode("K", timestamp=time % DAY, stock=listing.security.symbol, **terms))
        return messages

    def _imbalance(self, locate: int, time: int, indicator: events.Imbalance) -> bytes:
        reference, near = _price(indicator.reference_price), _price(indicator.near)
        is_blank = not (reference or indicator.paired or indicator.imbalance)
        return self._message(
            "I",
            locate,
            time,
            paired=indicator.paired,
            imbalance=indicator.imbalance,
            direction="O" if is_blank else _DIRECTIONS[indicator.side],
            far=_price(indicator.far),
            near=near,
            reference_price=reference,
            cross_type=_CROSS_TYPES[indicator.kind],
            variation=_variation(near, reference),
        )

    def _directory(self, time: int, market_makers: bool = True) -> list[bytes]:
        messages = []
        for locate, listing in sorted(self.listings.items()):
            messages += self._describe(locate, time)
            if market_makers:
                messages += [self._position(locate, time, mpid, "A") for mpid in listing.market_makers]
        return messages

    def _describe(self, locate: int, time: int) -> list[bytes]:
        reg_sho = self._message("Y", locate, time, action=self.listings[locate].reg_sho)
        return [self._stock_directory(locate, time), self._trading_action(locate, time), reg_sho]

    def _stock_directory(self, locate: int, time: int) -> bytes:
        security = self.listings[locate].security
        is_ours = security.listing == "NASDAQ"
        classification, subtype = _CLASSES[security.kind]
        return self._message(
            "R",
            locate,
            time,
            category=_CATEGORIES[security.listing],
            financial_status="N" if is_ours else "",
            round_lot=security.round_lot,
            round_lots_only="N",
            classification=classification,
            subtype=subtype,
            authenticity="T" if security.test_issue else "P",
            threshold="N",
            ipo="N" if is_ours else "",
            tier=str(security.tier),
            etp="Y" if security.kind == "etp" else "N",
            inverse="N",
        )

    def _trading_action(self, locate: int, time: int) -> bytes:
        listing = self.listings[locate]
        return self._message("H", locate, time, state=listing.state, reason=listing.reason)

    def _position(self, locate: int, time: int, mpid: str, state: str) -> bytes:
        return self._message("L", locate, time, mpid=mpid, primary="Y", mode="N", state=state)

    def _message(self, kind: str, locate: int, time: int, **fields: Any) -> bytes:
        return encode(kind, locate=locate, timestamp=time % DAY, stock=self.listings[locate].security.symbol, **fields)


def security_of(fields: dict[str, Any]) -> Security:
    """The symbol that a message names, with its terms if the message is a directory entry."""
    if fields["type"] != "R":
        return Security(symbol=fields["stock"])
    kind = _KINDS.get(fields["classification"], "stock")
    return Security(
        symbol=fields["stock"],
        listing=_MARKETS.get(fields["category"], "ARCA"),
        tier=2 if fields["tier"] == "2" else 1,
        round_lot=min(fields["round_lot"], MAX_SHARES) or 100,
        kind="etp" if fields["etp"] == "Y" else kind,
        test_issue=fields["authenticity"] == "T",
    )


def opens_day(message: bytes) -> bool:
    return message.startswith(b"S") and message.endswith(b"O")


def _system_event(time: int, code: str) -> bytes:
    return encode("S", timestamp=time % DAY, event=code)


def _price(amount: Decimal | None) -> int:
    return int(amount * DOLLAR) if amount else 0


def _variation(near: int, reference: int) -> str:
    if not (near and reference):
        return ""
    percent = abs(near - reference) * 100 // reference
    return "L123456789"[percent] if percent < 10 else "ABC"[min(percent // 10, 3) - 1]
