"""A seeded stream of commands that mixes every continuous order type and attribute with moving away quotes."""

from decimal import Decimal

from crossbook import commands

SYMBOL = "XYZ"
FIRMS = ("AAAA", "BBBB")
VENUES = ("ARCA", "BZX")
_TYPES = {
    "limit": 12,
    "hidden": 3,
    "price_to_display": 1,
    "post_only": 3,
    "midpoint_post_only": 1,
    "supplemental": 0.3,
    "market_maker_peg": 0.5,
    "market": 0.7,
}
_SIZES = (30, 50, 100, 100, 100, 150, 200, 300, 500, 1000)


class RandomOrders:
    """Prices stay within a few ticks of `centre`, so that orders meet often."""

    def __init__(self, rng, centre):
        self.rng = rng
        self.centre = Decimal(centre)
        self.tick = Decimal("0.01" if self.centre >= 1 else "0.0001")
        self.count = 0

    def next(self, live):
        draw = self.rng.random()
        if draw < 0.18:
            return self._away()
        if draw < 0.20:
            return commands.LastSale(symbol=SYMBOL, price=self._price())
        if draw < 0.21:
            return commands.SetShortSaleTest(symbol=SYMBOL, active=self._chance(0.5))
        if draw < 0.215:
            return commands.Venue(venue=VENUES[0], state=self.rng.choice(("up", "up", "down")))
        if draw < 0.25:
            return self._quote()
        if draw < 0.30 + len(live) / 100 and live:
            return self._change(self.rng.choice(live))
        return self._order()

    def _chance(self, odds):
        return self.rng.random() < odds

    def _id(self):
        self.count += 1
        return f"O{self.count}"

    def _price(self, lean=0):
        ticks = self.rng.randint(-4, 4) + lean
        return self.centre + ticks * (Decimal("0.0001") if self.centre == 1 and ticks < 0 else self.tick)

    def _side(self):
        side = self.rng.choice(("buy", "buy", "buy", "buy", "sell", "short", "short", "short_exempt"))
        return side, 1 if side == "buy" else -1

    def _away(self):
        bid, ask = self._price(-3), self._price(3)
        return commands.Away(
            symbol=SYMBOL,
            venue=self.rng.choice(VENUES),
            bid=None if self._chance(0.1) else bid,
            ask=None if self._chance(0.1) or ask <= bid else ask,
        )

    def _quote(self):
        side, sign = self._side()
        terms = {"refresh_step": 2 * self.tick} if self._chance(0.7) else {}
        terms |= {"display_qty": 100} if self._chance(0.3) else {}
        return commands.Quote(
            id=self._id(), symbol=SYMBOL, mpid=FIRMS[0], side=side, qty=200, price=self._price(-sign), **terms
        )

    def _change(self, id):
        draw = self.rng.random()
        if draw < 0.6:
            return commands.Cancel(id=id)
        if draw < 0.72:
            return commands.Reduce(id=id, qty=self.rng.choice(_SIZES[:7]))
        if draw < 0.8:
            return commands.Mark(id=id, side=self.rng.choice(("sell", "short", "short_exempt")))
        return commands.Replace(id=id, new_id=self._id(), qty=self.rng.choice(_SIZES), price=self._price())

    def _order(self):
        rng = self.rng
        side, sign = self._side()
        kind = rng.choices(list(_TYPES), list(_TYPES.values()))[0]
        terms = {"type": kind, "price": None if kind == "market" else self._price(-sign), "qty": rng.choice(_SIZES)}
        for odds, choices in (
            (0.15, {"tif": "ioc"}),
            (0.05, {"tif": rng.choice(("gtc", "mday", "gtmc"))}),
            (0.1, {"attributable": True}),
            (0.05, {"iso": True}),
            (0.15, {"display_qty": rng.choice((100, 200, 250))}),
            (0.03, {"display_qty": 200, "display_range": 100}),
            (0.1, {"min_qty": rng.choice((100, 200, 300))}),
            (0.08, {"discretion": self._price(3 * sign)}),
            (0.2, {"port": "ouch", "on_unlock": rng.choice(("stay", "cancel", "adjust"))}),
            (0.3 * (kind == "post_only"), {"on_lock": "cancel"}),
            (0.15, {"stp": rng.choice(("decrement", "cancel_oldest", "cancel_newest"))}),
            (0.1, {"stp_group": rng.choice("ab")}),
            (0.25 * (kind in ("limit", "hidden")), self._peg(terms["price"])),
        ):
            terms |= choices if self._chance(odds) else {}
        return commands.Order(id=self._id(), symbol=SYMBOL, side=side, mpid=rng.choice(FIRMS), **terms)

    def _peg(self, limit):
        peg = self.rng.choice(("primary", "market", "midpoint"))
        offset = None if peg == "midpoint" else self.rng.choice((0, 0, -2, -1, 1)) * self.tick
        return {"peg": peg, "offset": offset, "price": limit if self._chance(0.5) else None}
