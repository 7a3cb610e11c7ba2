"""Writes users' typed commands into the log."""

from typing import Any, Final, Protocol, final

from mypy_extensions import i64

from . import codes, commands, event_layout, fields, operations, reasons
from . import command_layout as layout
from .action_checks import checked, refusal_of
from .command_writer import CommandWriter
from .commands import DEFAULT_MPID, Command
from .directory import Directory
from .errors import InputError
from .names import OrderNames
from .order_encoder import fill_order, fill_quote
from .records import LOCATE, is_packable, pack_text, uint16
from .ticket import Ticket

_DEFAULT_MPID: Final = pack_text(DEFAULT_MPID, 4)


class Trades(Protocol):
    def standing(self, match: int) -> bytes | None: ...


@final
class CommandEncoder:
    """A value of the wrong kind raises `InputError`. Any other fault is answered by an event, in its place."""

    def __init__(
        self,
        writer: CommandWriter,
        directory: Directory,
        names: OrderNames,
        session: i64 = 0,
        trades: Trades | None = None,
        lists_symbols: bool = True,
    ) -> None:
        self._writer = writer
        self._directory = directory
        self._names = names
        self._session = session
        self._trades = trades
        self._lists_symbols = lists_symbols  # on first use
        self._ticket = Ticket()
        self._ticket.session = session

    def encode(self, command: Command) -> None:
        given: Any = command  # its fields hold whatever the caller gave
        if isinstance(command, commands.Order):
            self._enter(given.id, given.symbol, fill_order(self._ticket, command))
        elif isinstance(command, commands.Cancel):
            self.cancel(given.id, 0, layout.CORRECTS_ERROR if given.error else 0)
        elif isinstance(command, commands.Replace):
            self.replace(given.id, given.new_id, given.qty, given.price)
        elif isinstance(command, commands.Reduce):
            self.cancel(given.id, fields.shares("qty", given.qty), 0)
        elif isinstance(command, commands.Quote):
            self._enter(given.id, given.symbol, fill_quote(self._ticket, command))
        elif isinstance(command, commands.Mark):
            side = fields.choice("side", given.side, fields.SIDES)
            ref, locate = self._live_order(given.id)
            if ref:
                self._writer.mark(locate, self._session, ref, side)
        else:
            self._act(checked(command))

    def limit_order(self, id: Any, symbol: Any, side: i64, qty: Any, price: Any, tif: Any) -> None:
        """The same as `encode` for an `Order` with no other field, without making one."""
        ticket = self._ticket
        ticket.side = side
        ticket.qty = fields.shares("qty", qty)
        ticket.price = fields.price(price)
        ticket.tif = i64(codes.SDAY) if tif is None else fields.choice("tif", tif, fields.TIFS)
        ticket.type = ticket.capacity = ticket.flags = 0
        ticket.mpid = _DEFAULT_MPID
        ticket.account = b""
        self._enter(id, symbol, 0)

    def cancel(self, id: Any, qty: i64, aux: i64) -> None:
        ref, locate = self._live_order(id)
        if ref:
            self._writer.cancel(locate, self._session, ref, qty, aux, 0)

    def replace(self, id: Any, new_id: Any, qty: Any, price: Any) -> None:
        ticket = self._ticket
        ticket.qty = i64(-1) if qty is None else fields.shares("qty", qty)
        ticket.price = fields.price(price)
        ticket.id = fields.text("new_id", new_id or id)
        ticket.account = b""
        ticket.side = ticket.type = ticket.tif = ticket.capacity = ticket.mpid = ticket.flags = 0
        ref, locate = self._live_order(id)
        is_renamed = new_id is not None and new_id != "" and new_id != id
        if not ref:
            if is_renamed:
                self._refuse(event_layout.REJECTED, 0, reasons.UNKNOWN_ORDER, new_id)
        elif is_renamed and self._names.find(new_id)[0]:
            self._refuse(event_layout.CANCEL_REJECTED, locate, reasons.DUPLICATE_ID, id, new_id)
            self._refuse(event_layout.REJECTED, locate, reasons.DUPLICATE_ID, new_id)
        else:
            ticket.locate = locate
            self._names.add(self._writer.replace(ref, ticket, 0), new_id if is_renamed else id, locate)

    def _enter(self, given_id: Any, symbol: Any, refusal: i64) -> None:
        ticket = self._ticket
        ticket.id = b"" if given_id is None else fields.text("id", given_id)
        locate = ticket.locate = self._locate(symbol)
        id: str = given_id if len(ticket.id) else f"#{self._writer.seq + 1}"
        if not len(ticket.id):
            ticket.id = id.encode()
        live_ref, live_locate = self._names.find(id)
        if not locate:
            self._refuse(event_layout.REJECTED, 0, reasons.UNKNOWN_SYMBOL, id, str(symbol))
        elif refusal:
            self._refuse(event_layout.REJECTED, locate, refusal, id)
        elif not live_ref:
            self._names.add(self._writer.enter(ticket), id, locate)
        elif ticket.flags & codes.QUOTE and live_locate == locate:
            self._names.add(self._writer.replace(live_ref, ticket, layout.RESTATE), id, locate)
        else:
            self._refuse(event_layout.REJECTED, locate, reasons.DUPLICATE_ID, id)

    def _live_order(self, id: Any) -> tuple[i64, i64]:
        """Answers for an order that is not live, and then returns zeros."""
        if not isinstance(id, str):
            raise InputError(f"id is text, got {id!r}")
        ref, locate = self._names.find(id)
        if not ref:
            self._refuse(event_layout.CANCEL_REJECTED, 0, reasons.UNKNOWN_ORDER, id)
        return ref, locate

    def _locate(self, symbol: Any, lists: bool = False) -> i64:
        if not isinstance(symbol, str):
            raise InputError(f"symbol is text, got {symbol!r}")
        locate = self._directory.locate(symbol)
        if locate or not is_packable(symbol):
            return locate
        symbol = symbol.upper()
        locate = self._directory.locate(symbol)
        if not locate and (lists or self._lists_symbols):
            locate = self._directory.add(symbol)
            if not lists:
                self._writer.action(locate, 0, operations.Security(symbol=symbol))
        return locate

    def _act(self, action: Command) -> None:
        refusal, detail = refusal_of(action)
        symbol = getattr(action, "symbol", None)
        is_listing = isinstance(action, operations.Security)
        locate: i64 = 0
        if symbol is not None:
            locate = self._directory.locate(symbol) if is_listing and refusal else self._locate(symbol, is_listing)
            if not locate and not refusal:
                refusal, detail = reasons.UNKNOWN_SYMBOL, symbol
        id: str = getattr(action, "id", None) or ""
        if refusal:
            self._refuse(event_layout.REJECTED, locate, refusal, id, detail)
        elif isinstance(action, operations.Away):
            self._quote_away(locate, action)
        elif isinstance(action, operations.LastSale):
            self._writer.last_sale(locate, fields.price(action.price), max(0, action.qty))
        elif isinstance(action, (operations.Review, operations.Break)):
            self._rule(action)
        elif id:
            self._writer.action(locate, self._session, action, self._writer.seq + 1)
            self._names.name_action(self._writer.seq, id, locate)
        elif not isinstance(action, operations.Clock):
            self._writer.action(locate, self._session, action)

    def _quote_away(self, locate: i64, away: operations.Away) -> None:
        bid, ask = fields.price(away.bid), fields.price(away.ask)
        self._writer.away_quote(
            locate,
            pack_text(away.venue),
            layout.SETS_INTEREST,
            (bid, away.bid_qty if bid else 0, away.hidden_qty if bid else 0),
            (ask, away.ask_qty if ask else 0, away.hidden_qty if ask else 0),
        )

    def _rule(self, action: operations.Review | operations.Break) -> None:
        trade = None if self._trades is None else self._trades.standing(action.match)
        if trade is None:
            self._refuse(event_layout.REJECTED, 0, reasons.UNKNOWN_MATCH, "", f"match {action.match}")
            return
        securities = action.securities if isinstance(action, operations.Review) else 1
        ruling = operations.Ruling(trade=trade, forced=isinstance(action, operations.Break), securities=securities)
        self._writer.action(uint16(trade, LOCATE), self._session, ruling)

    def _refuse(self, kind: i64, locate: i64, reason: i64, id: str, detail: str = "") -> None:
        self._names.mention(self._writer.refuse(kind, locate, self._session, reason, fields.text("id", id), detail), id)
