"""The routing options of Rule 4758(a)(1)(A), each as a plan for the shards to carry out."""

from collections.abc import Mapping

from ..core import reasons
from ..core.plans import Plan, Step
from ..core.settings.routing import TABLE_OPTIONS, Routing

Table = tuple[str, ...]

#: Nasdaq's sister exchanges, which SAVE, SOLV and CART name.
_AFFILIATES = ("BX", "PSX")
_BOOK = Step("book")
_AUCTION = Step("auction")
_REST = Step("rest")


def tables(routing: Routing, changes: Mapping[str, Table] | None = None) -> dict[str, Table]:
    """The table of each option: as changed while running, or else from the settings, or else the default."""
    protection = routing.protection
    dark = tuple(name for name in protection if not protection[name])
    lit = tuple(name for name in protection if protection[name])
    defaults = dict.fromkeys(TABLE_OPTIONS, dark + lit)
    defaults |= {"MOPP": lit, "QDRK": dark, "QCST": dark + tuple(name for name in _AFFILIATES if name in lit)}
    return defaults | routing.tables | dict(changes or {})


def plans(routing: Routing, changes: Mapping[str, Table] | None = None) -> dict[str, Plan]:
    table, protection = tables(routing, changes), routing.protection
    dark = {option: tuple(name for name in table[option] if protection.get(name) is False) for option in table}
    lit = {option: tuple(name for name in table[option] if protection.get(name)) for option in table}
    affiliates = _visit(tuple(name for name in _AFFILIATES if name in protection))

    def protected(option: str, skips_book: bool = False) -> tuple[Step, ...]:
        """The displayed quotes all at once, then whatever those venues hide."""
        return (Step("sweep", lit[option], skips_book=skips_book), *_visit(lit[option]))

    def everywhere(option: str) -> tuple[Step, ...]:
        return (_BOOK, *_visit(dark[option]), *protected(option))

    scan, stgy, save, solv = (everywhere(option) for option in ("SCAN", "STGY", "SAVE", "SOLV"))
    dot = Plan(reasons.ROUTE_DOT, (_AUCTION, *scan), auctions="nyse")
    return {
        "DOT": dot,
        "DOTA": dot,
        "DOTD": dot,
        "DOTM": Plan(reasons.ROUTE_DOT, (_AUCTION, *stgy), reroutes=True, auctions="nyse"),
        "DOTI": Plan(reasons.ROUTE_DOTI, (*everywhere("DOTI"), _REST), posts=False),
        "DOTZ": Plan(reasons.ROUTE_DOTI, (_BOOK, _REST), posts=False),
        "STGY": Plan(reasons.ROUTE_STGY, stgy, reroutes=True),
        "SKNY": Plan(reasons.ROUTE_STGY, (_BOOK, *protected("STGY")), reroutes=True),
        "SCAN": Plan(reasons.ROUTE_SCAN, scan),
        "SKIP": Plan(reasons.ROUTE_SCAN, (_BOOK, *protected("SCAN"))),
        "TFTY": Plan(
            reasons.ROUTE_TFTY, (*_visit(dark["TFTY"]), *protected("TFTY", skips_book=True)), everywhere("TFTY")
        ),
        "MOPP": Plan(reasons.ROUTE_MOPP, (Step("sweep", lit["MOPP"], displayed_only=True),)),
        "SAVE": Plan(reasons.ROUTE_SAVE, (*affiliates, *save), save),
        "SOLV": Plan(reasons.ROUTE_SOLV, (*affiliates, *solv), solv, reroutes=True),
        "DIRECTED": Plan(reasons.ROUTE_DIRECTED, (Step("direct"),), posts=False),
        "LIST": Plan(reasons.ROUTE_LIST, (_AUCTION, *everywhere("LIST")), auctions="primary"),
        "CART": Plan(reasons.ROUTE_CART, (*affiliates, _BOOK)),
        "QDRK": Plan(reasons.ROUTE_QDRK, (_BOOK, *_visit(dark["QDRK"]))),
        "QCST": Plan(reasons.ROUTE_QCST, (_BOOK, *_visit(dark["QCST"]), *_visit(lit["QCST"]))),
    }


def _visit(venues: Table) -> tuple[Step, ...]:
    return (Step("visit", venues),) if venues else ()
