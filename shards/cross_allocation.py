"""Who trades in a cross, and with whom: Rules 4752(d)(3), 4753(b)(3) and 4754(b)(3)."""

from mypy_extensions import i64

from .cross_pricing import CONTINUOUS, IMBALANCE_ONLY, ON_CROSS, Curve, Interest, Outcome
from .order import RESTING


def allocate(buys: Curve, sells: Curve, outcome: Outcome) -> tuple[list[Interest], list[Interest]]:
    """Sets `filled` on each side's interests. Returns those that trade, in the order in which to pair them."""
    price, volume = outcome.price, outcome.volume
    count = buys.count_at(price)
    buys_on_cross = buys.shares(count, ON_CROSS)
    needed_from_imbalance_only = max(0, volume - buys_on_cross - buys.shares(count, CONTINUOUS))
    sold = _fill(_by_priority(sells, -price), volume, buys_on_cross, needed_from_imbalance_only)
    bought = _fill(_by_priority(buys, price), volume, _total(sold, ON_CROSS), _total(sold, IMBALANCE_ONLY))
    if _total(bought, IMBALANCE_ONLY) or _total(sold, IMBALANCE_ONLY):
        # Each side's imbalance-only shares must line up with the other's on-cross shares.
        bought = [each for role in (IMBALANCE_ONLY, CONTINUOUS, ON_CROSS) for each in bought if each.role == role]
        sold = [each for role in (ON_CROSS, CONTINUOUS, IMBALANCE_ONLY) for each in sold if each.role == role]
    return bought, sold


def _by_priority(curve: Curve, key: i64) -> list[Interest]:
    """Market orders, better prices, then at the cross price what is displayed or held before what is not."""
    better = curve.count_better(key)
    at_price = curve.interests[better : curve.count_at(key)]
    return curve.interests[:better] + sorted(at_price, key=_is_undisplayed_on_book)


def _fill(interests: list[Interest], volume: i64, imbalance_only_limit: i64, on_cross_owed: i64) -> list[Interest]:
    """`on_cross_owed` shares are kept for on-cross orders, since the other side's imbalance-only orders need them."""
    filled = []
    for each in interests:
        qty = min(each.entry.qty, volume if each.role == ON_CROSS else volume - on_cross_owed)
        if each.role == IMBALANCE_ONLY:
            qty = min(qty, imbalance_only_limit)
            imbalance_only_limit -= qty
        elif each.role == ON_CROSS:
            on_cross_owed = max(0, on_cross_owed - qty)
        if qty > 0:
            each.filled = qty
            volume -= qty
            filled.append(each)
    assert volume == 0, "a cross could not fill its own volume"
    return filled


def _total(interests: list[Interest], role: i64) -> i64:
    total: i64 = 0
    for each in interests:
        if each.role == role:
            total += each.filled
    return total


def _is_undisplayed_on_book(interest: Interest) -> bool:
    entry = interest.entry
    return entry.whole().state == RESTING and entry.display != entry.key
