"""The commonest calls on an `Exchange`. They are compiled, and make no command object."""

from typing import Any

from mypy_extensions import i64, mypyc_attr

from ..core.codes import BUY, SELL
from ..core.errors import CrossbookError
from ..core.events import Event
from .simulation import Simulation
from .trading import Trading


@mypyc_attr(allow_interpreted_subclasses=True)
class QuickCalls:
    """Does what `Trading` would. The arguments are untyped, so that a wrong one is an `InputError` as it is there.

    The helpers are functions, because a method would be looked up in the uncompiled subclass on every call.
    """

    def __init__(self, simulation: Simulation) -> None:
        self._simulation: Simulation | None = simulation

    def buy(
        self, symbol: Any, qty: Any, price: Any = None, id: Any = None, *, tif: Any = None, **terms: Any
    ) -> list[Event]:
        return _order(self, BUY, symbol, qty, price, id, tif, terms)

    def sell(
        self, symbol: Any, qty: Any, price: Any = None, id: Any = None, *, tif: Any = None, **terms: Any
    ) -> list[Event]:
        return _order(self, SELL, symbol, qty, price, id, tif, terms)

    def cancel(self, id: Any) -> list[Event]:
        simulation = simulation_of(self)
        simulation.encoder.cancel(id, 0, 0)
        return simulation.flush()

    def replace(self, id: Any, qty: Any = None, price: Any = None, new_id: Any = None) -> list[Event]:
        simulation = simulation_of(self)
        simulation.encoder.replace(id, new_id, qty, price)
        return simulation.flush()


def simulation_of(exchange: QuickCalls) -> Simulation:
    simulation = exchange._simulation
    if simulation is None:
        raise CrossbookError("the exchange is closed")
    return simulation


def _order(
    exchange: QuickCalls, side: i64, symbol: Any, qty: Any, price: Any, id: Any, tif: Any, terms: dict[str, Any]
) -> list[Event]:
    if len(terms):
        if tif is not None:
            terms["tif"] = tif
        in_full: Any = Trading.buy if side == BUY else Trading.sell
        events: list[Event] = in_full(exchange, symbol, qty, price, id, **terms)
        return events
    simulation = simulation_of(exchange)
    simulation.encoder.limit_order(id, symbol, side, qty, price, tif)
    return simulation.flush()
