"""FIX order entry: new orders, cancels, replacements and purges.

An order's memo is its tags. A cancel, or a replacement that only lowers the size, has a ClOrdID that no
command carries, so a memo of the request goes ahead of the command and waits for its answer.
"""

from typing import Any

from ..core import event_layout as events
from ..core import reasons
from ..core.records import SEQ, int32, int64, pack_text, unpack_text
from . import fix_reports as reports
from . import fix_wire as wire
from .customer import Customer
from .desk import Desk
from .fix_reports import entered_fields, execution_report, plain_report
from .fix_session import FixSession
from .fix_terms import ORDER_TAGS, pegs_of, quantity, read_order
from .fix_wire import FieldError, Fields
from .orders import Order
from .reason_codes import is_cut_off

_MAX_VALUE = 64
#: What a replacement may change, besides its size.
_REPLACEABLE = (44, 18, 111, 211, 389, 8020, 9391, 9392)
_PURGE_TAGS = (1, 11, 109, 22202, 55, 54, 20107)
_CANCELS, _DISABLES, _ENABLES = "1", "2", "3"
#: How many finished orders a late cancel is told the fate of. Older ones are unknown.
_REMEMBERED = 1000

# Memos
_REQUEST = b"r"
_PURGE = b"q"
# Tags of our own within them
_SEQ = 1_000_001  # of the command that carries out the request, which is the next
_REFUSAL = 1_000_002  # or the reason that none does
_REF = 1_000_003


class FixOrderSession(FixSession):
    def __init__(self, desk: Desk, protocol: str, number: int, customer: Customer, day: int) -> None:
        super().__init__(desk, protocol, number, customer, day)
        self._requests: dict[int, list[Fields]] = {}  # unanswered, by order
        self._finished: dict[str, tuple[int, str]] = {}  # OrderID and OrdStatus, by ClOrdID

    def save(self) -> dict[str, Any]:
        return {**super().save(), "requests": self._requests, "finished": self._finished}

    def load(self, state: dict[str, Any]) -> None:
        super().load(state)
        self._requests, self._finished = state["requests"], state["finished"]

    # The door

    def on_application(self, fields: Fields) -> bool:
        handlers = {"D": self._on_new, "F": self._on_change, "G": self._on_change, "PQ": self._on_purge}
        if fields[35] not in handlers:
            return False
        wire.require(fields, 11)
        kept = {tag: fields[tag] for tag in (*ORDER_TAGS, 22202) if tag in fields}
        for tag, value in kept.items():
            if len(value) > _MAX_VALUE:
                raise FieldError(tag, wire.BAD_VALUE, f"is over {_MAX_VALUE} characters")
        key = self._key(fields[11])
        if not self.tokens.is_used(key):
            handlers[fields[35]](kept, key)
        elif fields[35] in ("F", "G") and "Y" not in (fields.get(43), fields.get(97)):
            wire.require(fields, 41)
            self._request(kept, self.find(self._key(fields[41])), reasons.DUPLICATE_ID)
        return True

    def recall_memo(self, memo: bytes) -> None:
        if memo.startswith((_REQUEST, _PURGE)):
            self._note(wire.decode(memo[1:]))
        super().recall_memo(memo)

    def _key(self, id: str) -> int:
        return self.tokens.key(id.encode("latin-1"))

    def _on_new(self, fields: Fields, key: int) -> None:
        wire.require(fields, 55, 54, 38, 40)
        ticket = self.new_ticket(fields[11].encode("latin-1"), wire.encode(fields))
        self.enter(ticket, key, read_order(fields, ticket, self.desk, self.customer))

    def _on_change(self, fields: Fields, key: int) -> None:
        wire.require(fields, 41, *((38,) if fields[35] == "G" else ()))
        order = self.find(self.tokens.known_key(fields[41].encode("latin-1")))
        if order is None:
            self._request(fields, None, reasons.UNKNOWN_ORDER)
        elif fields[35] == "G":
            self._on_replace(fields, key, order)
        else:
            self.customer.is_within_rate()  # a cancel counts, but is never refused
            self._request(fields, order, 0)
            self.cancel(order, 0, reasons.USER_REQUEST)

    def _on_replace(self, fields: Fields, key: int, order: Order) -> None:
        old = entered_fields(order)
        new = {tag: value for tag, value in old.items() if tag != 60}
        new |= {tag: fields[tag] for tag in (11, 41, 38, 52, 60, *_REPLACEABLE) if tag in fields}
        before = self.new_ticket(b"", b"")
        read_order(old | {38: new[38]}, before, self.desk, self.customer)
        old_terms = (before.price, before.flags, before.display_qty, before.offset, before.discretion)
        ticket = self.new_ticket(fields[11].encode("latin-1"), wire.encode(new))
        fault = read_order(new, ticket, self.desk, self.customer)
        if any(fields.get(tag, old[tag]) != old[tag] for tag in (54, 55)) or pegs_of(new) != pegs_of(old):
            fault = reasons.BAD_REPLACEMENT
        if refusal := self.refusal(ticket) or fault:
            self._request(fields, order, refusal)
        elif 0 < ticket.qty < order.asked_qty and old_terms == (
            (ticket.price, ticket.flags, ticket.display_qty, ticket.offset, ticket.discretion)
        ):
            self._request(fields, order, 0)
            self.cancel(order, quantity(fields, 38), reasons.MODIFIED)
        else:
            self.replace(order, ticket, key, 0)

    def _request(self, fields: Fields, order: Order | None, refusal: int) -> None:
        request: Fields = {tag: fields[tag] for tag in (35, 11, 41, 38) if tag in fields}
        if refusal:
            request[_REFUSAL] = str(refusal)
        elif order is not None:
            request[_REF] = str(order.ref)
        self._note(request)
        self.remind(_REQUEST + wire.encode(request), order)

    def _on_purge(self, fields: Fields, key: int) -> None:
        wire.require(fields, 109, 22202)
        if fields[22202] not in (_CANCELS, _DISABLES, _ENABLES):
            raise FieldError(22202, wire.BAD_VALUE, "must be 1, 2 or 3")
        if fields.get(54, "1") not in reports.SIDES:
            raise FieldError(54, wire.BAD_VALUE, "must be 1, 2, 5 or 6")
        self.customer.is_within_rate()
        firm = self.customer.named_firm(fields[109])
        reply = {35: "PR"} | {tag: fields[tag] for tag in _PURGE_TAGS if tag in fields}
        reply |= {22203: fields[22202]} if firm else {22203: "0", 532: "99", 58: reports.explained(reasons.BAD_MPID)}
        self._note(reply)
        self.remind(_PURGE + wire.encode(reply))
        if reply[22203] == _CANCELS:
            side = reports.SIDES.index(fields[54]) if 54 in fields else -1
            for order in self.orders_matching(firm, fields.get(55, ""), side):
                if 20107 not in fields or entered_fields(order).get(20107) == fields[20107]:
                    self.cancel(order, 0, reasons.USER_REQUEST)

    def _note(self, request: Fields) -> None:
        """What a request or a purge changes at the door."""
        key = self._key(request[11])
        self.use(key)
        if request[35] == "G" and _REF in request:
            self.live.put(key, int(request[_REF]))
        elif request.get(22203) in (_DISABLES, _ENABLES):
            self.set_firm_enabled(pack_text(request[109], 4), request[22203] == _ENABLES)

    # The stream

    def on_memo(self, memo: bytes, seq: int, order: Order | None) -> None:
        if memo.startswith(_PURGE):
            self.send(memo[1:])
        elif memo.startswith(_REQUEST):
            request = wire.decode(memo[1:])
            if order is None or _REFUSAL in request:
                self._deny(request, order, int(request.get(_REFUSAL, reasons.UNKNOWN_ORDER)))
            else:
                request[_SEQ] = str(seq + 1)
                self._requests.setdefault(order.ref, []).append(request)
        else:
            super().on_memo(memo, seq, order)

    def report(self, kind: int, order: Order, batch: bytes, at: int) -> None:
        if kind in (events.CANCEL_REJECTED, events.HELD):
            if not self.is_about_replacement(order, batch, at):
                self._on_unanswered(kind, order, batch, at)
        elif kind == events.REJECTED and order.previous_ref:
            request = entered_fields(order) | {35: "G"}
            self._deny(request, self.desk.orders.get(order.previous_ref), int32(batch, at + events.REASON))
        elif report := execution_report(self.desk, kind, order, batch, at):
            if kind == events.CANCELLED:
                self._answer_request(report, order, int32(batch, at + events.REASON))
            self.send(wire.encode(report))
            if kind == events.REPLACED and (old := self.desk.orders.get(order.previous_ref)):
                self._finish(old, reports.REPLACED)
            if order.leaves == 0 and kind != events.BROKEN:
                self._finish(order, str(report[39]))

    def _on_unanswered(self, kind: int, order: Order, batch: bytes, at: int) -> None:
        waiting = self._requests.get(order.ref)
        if not waiting:
            return
        is_newest = int(waiting[-1][_SEQ]) == int64(batch, at + SEQ)
        if kind == events.CANCEL_REJECTED:
            self._deny(waiting.pop(-1 if is_newest else 0), order, int32(batch, at + events.REASON))
        elif is_newest and waiting[-1][35] == "F":
            pending = plain_report(self.desk, order, reports.CANCEL_PENDING)
            self.send(wire.encode(pending | {11: waiting[-1][11], 41: waiting[-1][41]}))

    def _answer_request(self, report: reports.Report, order: Order, reason: int) -> None:
        """Turns the report of shares cancelled into the answer to the request that caused it, if one did."""
        waiting = self._requests.get(order.ref, [])
        kind = "G" if reason == reasons.MODIFIED else "F" if reason == reasons.USER_REQUEST and not order.leaves else ""
        request = next((request for request in waiting if request[35] == kind), None)
        if request is None:
            return
        waiting.remove(request)
        report |= {11: request[11], 41: order.id.decode("latin-1")}
        if kind == "G":
            report |= {150: reports.REPLACED, 39: reports.REPLACED if order.leaves else reports.FILLED}
            report |= {38: order.filled + order.leaves, 378: None, 58: None}
            self._remember(order, reports.REPLACED)
            self._unname(order.key, order.ref)
            order.id = request[11].encode("latin-1")
            order.memo = wire.encode(entered_fields(order) | {11: request[11], 38: request[38]})
            order.key = self._key(request[11])
            self.live.put(order.key, order.ref)

    def _finish(self, order: Order, status: str) -> None:
        self._remember(order, status)
        for request in self._requests.pop(order.ref, ()):
            self._deny(request, None, reasons.UNKNOWN_ORDER)

    def _remember(self, order: Order, status: str) -> None:
        self._finished[order.id.decode("latin-1")] = (order.first_ref, status)
        if len(self._finished) > _REMEMBERED:
            del self._finished[next(iter(self._finished))]

    def _unname(self, key: int, ref: int) -> None:
        if self.live.get(key) == ref:
            self.live.pop(key)

    def _deny(self, request: Fields, order: Order | None, reason: int) -> None:
        """Sends an Order Cancel Reject."""
        if _REF in request:
            self._unname(self._key(request[11]), int(request[_REF]))
        fate = (order.first_ref, reports.status_of(order)) if order else self._finished.get(request[41])
        order_id, status = fate or ("Unknown", reports.REJECTED)
        is_late = order is None or is_cut_off(reason)
        reject: reports.Report = {35: "9", 37: order_id, 11: request[11], 41: request[41], 39: status}
        reject |= {109: order and unpack_text(order.mpid), 102: 1 if fate is None else 0 if is_late else 2}
        self.send(wire.encode(reject | {434: 1 if request[35] == "F" else 2, 58: reports.explained(reason)}))
