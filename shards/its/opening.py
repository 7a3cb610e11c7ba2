"""A market maker's opening transaction: second looks and the allocation of the imbalance, Rule 5240(b)(3) to (i)."""

from ...core import codes, reasons
from ...core.its_operations import ItsOpen
from ...core.price import CENT, dollars
from ..dealers.entry import check_trading
from ..dealers.records import require
from .base import Participant
from .interest import reaching, read_interest
from .notifications import check_opening, sender, wait
from .records import HOME, Interest, Maker
from .registration import check_standing
from .trades import close_pre_opening, print_trade


def open_market(floor: Participant, action: ItsOpen, session: int) -> None:
    """Every agency share that reaches the price trades. Principals make up the difference."""
    dealer, price = floor.dealer(action.mpid), floor.price(action.price)
    check_trading(floor)
    check_standing(floor, dealer)
    require(not dealer.traded, reasons.ALREADY_OPEN)
    check_opening(floor, dealer, price)
    interest = _responses(floor, dealer, action.open_markets) | {HOME: read_interest(floor, action.interest)}
    shares = {
        (venue, sign): sum(level.agency for level in reaching(levels, sign, price))
        for venue, levels in interest.items()
        for sign in (1, -1)
    }
    surplus = _surplus(interest, price)
    needed = -1 if surplus > 0 else 1
    offered = {
        venue: sum(level.principal for level in reaching(levels, needed, price))
        for venue, levels in interest.items()
        if venue != HOME
    }
    kept = _kept(floor, abs(surplus), sum(offered.values()), action.keep)
    if _gives_second_look(floor, dealer, interest, price):
        return
    shares[HOME, needed] += kept
    for venue, qty in pro_rata(abs(surplus) - kept, offered, floor.book.round_lot).items():
        shares[venue, needed] += qty
    if volume := sum(qty for (_, sign), qty in shares.items() if sign > 0):
        print_trade(floor, dealer, codes.BUY if needed > 0 else codes.SELL, price, volume, session, 0)
    close_pre_opening(floor, dealer, price, shares)


def pro_rata(total: int, offered: dict[str, int], lot: int) -> dict[str, int]:
    """In whole lots. Those left over go to the largest fractions, and among equals to the earliest."""
    whole = sum(offered.values())
    parts = {venue: divmod(total // lot * qty, whole) for venue, qty in offered.items() if qty}
    spare = total // lot - sum(lots for lots, _ in parts.values())
    rounded_up = sorted(parts, key=lambda venue: -parts[venue][1])[:spare]
    return {venue: (lots + (venue in rounded_up)) * lot for venue, (lots, _) in parts.items()}


def _responses(floor: Participant, dealer: Maker, takes_all: bool) -> dict[str, list[Interest]]:
    """Those that the firm must accept under Rule 5240(e), and the rest if it chooses."""
    return {
        venue: response.interest
        for venue, response in (dealer.opening.responses.items() if dealer.opening else ())
        if takes_all or (response.timely and (response.confirmed or venue not in floor.state.open_venues))
    }


def _surplus(interest: dict[str, list[Interest]], price: int) -> int:
    """Agency shares to buy at the price, less those to sell."""
    levels = [level for each in interest.values() for level in each]
    return sum(sign * level.agency for sign in (1, -1) for level in reaching(levels, sign, price))


def _kept(floor: Participant, imbalance: int, offered: int, wanted: int | None) -> int:
    """The opener's part of the imbalance: its share, rounded up to a lot, or whatever the responders leave."""
    lot = floor.book.round_lot
    least = max(0, imbalance - offered)
    most = max(least, -(-imbalance * floor.settings.opener_percent // (100 * lot)) * lot)
    if wanted is None:
        return most
    require(least <= wanted <= most and wanted % lot == 0, reasons.OVER_HALF, f"from {least} to {most} shares")
    return wanted


def _gives_second_look(floor: Participant, dealer: Maker, interest: dict[str, list[Interest]], price: int) -> bool:
    """Tells responders whose better-priced principal interest is not needed what they could do a cent better."""
    opening, surplus = dealer.opening, _surplus(interest, price)
    if opening is None or opening.second_look == price:
        return False
    for venue, levels in interest.items():
        for sign in (1, -1):
            better = price + sign * CENT
            is_precluded = sign * surplus >= 0 and any(level.principal for level in reaching(levels, sign, better))
            if venue != HOME and is_precluded:
                size, side = max(0, -sign * _surplus(interest, better)), "BUY" if sign > 0 else "SELL"
                text = f"POA {sender(floor, dealer)} SECOND LOOK {side} {size} {dollars(better)}"
                floor.send_message(dealer.mpid, reasons.SECOND_LOOK, text, venue)
                opening.second_look = price
                wait(floor, opening, floor.settings.further_wait_seconds)
    return opening.second_look == price
