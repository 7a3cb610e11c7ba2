"""Scenarios for the trading day: the form of `support.scenario`, with shorter crosses and with indicators.

    > cross close 500@10.02 A=100 B=400 M=500    a cross and all its fills, by id
    ? 10.01 400 100 buy 10.02 10.02              the latest indicator: reference price, paired shares,
                                                 imbalance and its side, near price, far price

Nothing moves the clock between lines but `@TIME`, so that a scenario can stand on a cut-off.
"""

import re
from collections import Counter
from decimal import Decimal

from support.scenario import brief, command, mirrored

from crossbook import Exchange, events

_QUIET = (events.Accepted, events.Imbalance, events.OfficialPrice, events.Registration)
#: Our own quote, for the steps of a cross that depend on it.
QUOTE = """
    @08:00 buy BID 100 9.99
    sell ASK 100 10.01
"""


def told(caused):
    lines, fills = [], Counter()
    for event in caused:
        if isinstance(event, events.Executed) and event.liquidity.endswith(("_cross", "_imbalance")):
            fills[event.id] += event.qty
        elif isinstance(event, events.Cross):
            lines.append(" ".join([brief(event), *(f"{id}={qty}" for id, qty in sorted(fills.items()))]))
            fills.clear()
        elif not isinstance(event, _QUIET):
            lines.append(brief(event))
    assert not fills, "executions outside a cross"
    return lines


def of(kind, seen):
    return [event for event in seen if isinstance(event, kind)]


def _indicator(event):
    facts = (event.reference_price, event.paired, event.imbalance, event.side, event.near, event.far)
    return " ".join("-" if fact is None else str(fact) for fact in facts)


def check(script, config=None, **listing):
    """Returns every event. A line of input with no `>` after it is set-up, and must not be refused."""
    exchange, seen = Exchange(config, start="00:00"), []
    listing = {"prev_close": "10.00"} | listing
    exchange.submit(command(["security", *(f"{name}={value}" for name, value in listing.items())]))
    steps = re.split(r"\n\s*(?=[^\s>?])", script.strip())
    if not steps[0].startswith("@"):
        exchange.advance_to("10:00")
    for step in steps:
        words, *stated = (line.split() for line in step.splitlines() if line.strip())
        where = f"after `{' '.join(words)}`"
        caused = exchange.advance_to(words.pop(0)[1:]) if words[0].startswith("@") else []
        caused += exchange.submit(command(words)) if words else []
        seen += caused
        got, wanted = told(caused), [" ".join(line[1:]) for line in stated if line[0] == ">"]
        if wanted:
            assert (got or ["nothing"]) == wanted, f"{where}: wanted {wanted}, got {got}"
        else:
            assert not any("rejected" in line for line in got), f"{where}: {got}"
        for line in (line for line in stated if line[0] == "?"):
            latest = _indicator(of(events.Imbalance, seen)[-1])
            assert latest == " ".join(line[1:]), f"{where}: wanted {line}, got {latest}"
    return seen


def both(script, config=None, **listing):
    """Also plays the mirror image, with prices from 8.00 to 12.00 reflected about 10.00."""
    image = re.sub(r"(?<![\d:.])(8|11)\.\d+", lambda found: str(20 - Decimal(found[0])), mirrored(script))
    check(image, config, **listing)
    return check(script, config, **listing)


def settings(tmp_path, text):
    path = tmp_path / "crossbook.toml"
    path.write_text(text)
    return path
