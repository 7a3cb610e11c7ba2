"""Short rule scenarios that state every event, and run for both sides of the book.

    check('''
        sell A 100 10.00
        buy B 150 10.01 tif=ioc
        > A executed 100@10.00
        > B executed 100@10.00
        > B cancelled 50 immediate_or_cancel
    ''')

A line is an order (`-` for no price), `away VENUE BID ASK`, or any action with its fields, after an
optional `@TIME`. The lines with `>` are all the events since the last line of input, less `accepted`
and the indicators. Input with no `>` after it is set-up, and must not be refused. The clock starts at
10:00, XYZ closed at 10.00, and each line takes a tenth of a second.

`both` also plays the mirror image, with the sides swapped and the prices reflected about 10.00.
"""

import re
from decimal import Decimal

from crossbook import Exchange, events
from crossbook.core.documents import tag_of
from crossbook.venue.scenarios.cells import actions
from crossbook.venue.scenarios.values import readers_of

SIDES = ("buy", "sell", "short", "short_exempt")
_SWAPPED = {"buy": "sell", "sell": "buy", "bids": "asks", "asks": "bids"}
_QUIET = ("accepted", "imbalance", "official_price", "registration")


def command(words):
    if words[0] in SIDES:
        words = ["order", f"side={words[0]}", f"id={words[1]}", f"qty={words[2]}", f"price={words[3]}", *words[4:]]
    elif words[0] == "away":
        words = ["away", f"venue={words[1]}", f"bid={words[2]}", f"ask={words[3]}", *words[4:]]
    kind = actions()[words[0]]
    readers = readers_of(kind)
    given = dict(word.split("=", 1) for word in words[1:])
    fields = {name: readers[name](value, False) for name, value in given.items() if value != "-"}
    return kind(**({"symbol": "XYZ"} if "symbol" in readers else {}) | fields)


def _resting(order):
    text = f"{order.qty}@{order.price or '-'}"
    if order.display_price is None:
        return f"{text} hidden"
    is_plain = (order.display_qty, order.display_price) == (order.qty, order.price)
    return text if is_plain else f"{text} shows {order.display_qty}@{order.display_price}"


def brief(event):
    match event:
        case events.Posted():
            facts = [_resting(event)]
        case events.Executed():
            facts = [f"{event.qty}@{event.price}", event.modifier, None if event.match else event.venue]
        case events.Routed() | events.Returned():
            facts = [f"{event.qty}@{event.price or '-'}", event.venue]
        case events.Cancelled():
            facts = [event.qty]
        case events.Replaced():
            facts = [event.new_id]
        case events.Book():
            rows = {name: getattr(event, name) for name in ("bids", "asks", "held")}
            facts = [f"{name} {','.join(order.id for order in orders)}" for name, orders in rows.items() if orders]
        case events.Cross():
            facts = [event.kind, f"{event.qty}@{event.price}"]
        case _:
            facts = [getattr(event, name, None) for name in ("state", "match", "side")]
    words = [getattr(event, "id", None), tag_of(event), *facts, getattr(event, "reason", None)]
    return " ".join(str(word) for word in words if word)


def check(script, config=None, **listing):
    """Returns every event, for checks of what the brief form leaves out."""
    lines = [line.split() for line in script.splitlines() if line.strip()]
    exchange = Exchange(config, start="03:00")
    listing = {"prev_close": "10.00"} | listing
    exchange.submit(command(["security", *(f"{name}={value}" for name, value in listing.items())]))
    if not lines[0][0].startswith("@"):
        exchange.advance_to("10:00")
    seen = []
    for place, words in enumerate(lines):
        if words[0] == ">":
            continue
        caused = exchange.advance_to(words.pop(0)[1:]) if words[0].startswith("@") else []
        caused += exchange.submit(command(words or ["clock"]))
        following = lines[place + 1 :]
        if not (following and following[0][0].startswith("@")):
            caused += exchange.advance(0.1)
        seen += caused
        stated = next((count for count, line in enumerate(following) if line[0] != ">"), len(following))
        got = [brief(event) for event in caused if tag_of(event) not in _QUIET]
        if stated:
            wanted = [" ".join(line[1:]) for line in following[:stated] if line[1:] != ["nothing"]]
            assert got == wanted, f"after `{' '.join(words)}`: wanted {wanted}, got {got}"
        else:
            assert not any("rejected" in line for line in got), f"after `{' '.join(words)}`: {got}"
    return seen


def mirrored(script):
    script = re.sub(r"(away \w+) (\S+) (\S+)", r"\1 \3 \2", script)
    script = re.sub(r"\b(bid|ask)_qty", lambda found: "ask_qty" if found[1] == "bid" else "bid_qty", script)
    script = re.sub(r"\b(buy|sell|bids|asks)\b", lambda found: _SWAPPED[found[1]], script)
    script = re.sub(r"(asks \S+) (bids \S+)", r"\2 \1", script)
    return re.sub(r"(?<![\d:.])(9|10)\.\d+", lambda found: str(20 - Decimal(found[0])), script)


def both(script, config=None, **listing):
    check(mirrored(script), config, **listing)
    return check(script, config, **listing)
