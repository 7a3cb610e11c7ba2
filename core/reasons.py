"""Why things happen: one reason for each outcome, with its paragraph. The numbers are stored: never reuse one."""

from typing import Final, NamedTuple

from mypy_extensions import i64


class Reason(NamedTuple):
    code: str
    rule: str
    text: str


REASONS: Final[dict[int, Reason]] = {}


def define(number: int, code: str, rule: str, text: str) -> i64:
    if number in REASONS:
        raise ValueError(f"reason {number} is defined twice")
    REASONS[number] = Reason(code, rule, text)
    return number


# Refused on entry
BAD_SIZE: Final = define(1, "bad_size", "4751(g)", "an order is for 1 to 999,999 shares")
BAD_PRICE: Final = define(
    2, "bad_price", "NMS 612", "a price is in cents from $1.00 to $199,999.99, or in $0.0001 below"
)
PRICE_REQUIRED: Final = define(3, "price_required", "4755(a)(1)(A)", "this order needs a limit price")
PRICE_NOT_ALLOWED: Final = define(4, "price_not_allowed", "4751(f)(12)", "a market order carries no price")
UNKNOWN_SYMBOL: Final = define(5, "unknown_symbol", "4751(b)", "the symbol is not listed")
DUPLICATE_ID: Final = define(6, "duplicate_id", "4756(a)(1)", "a live order has this id")
BAD_MPID: Final = define(7, "bad_mpid", "4751(c)", "an MPID is up to four characters, and one of the account's own")
SYSTEM_CLOSED: Final = define(8, "system_closed", "4756(a)(3)", "the system is closed")
MARKET_CLOSED: Final = define(9, "market_closed", "4751(h)", "market hours are over for a market-hours order")
HALTED: Final = define(10, "halted", "4120(c)(7)", "the symbol is halted until its Display Only Period")
BAD_EXPIRY: Final = define(11, "bad_expiry", "4751(h)(4)", "SHEX, and no other time in force, takes a time to live")
OTHER_MARKET: Final = define(12, "other_market", "4755(a)(1)(B)", "this belongs to another market than the one chosen")
BAD_FIELD: Final = define(13, "bad_field", "4755(a)(1)", "a field has a value that is not allowed")
NOT_PERMITTED: Final = define(14, "not_permitted", "4751(c)", "the account may not do this")
RATE_LIMITED: Final = define(15, "rate_limited", "4757(b)", "the account is over its message rate")
BAD_SIDE: Final = define(16, "bad_side", "4755(a)(1)(A)", "an order buys, sells, sells short or sells short exempt")
BAD_DISPLAY: Final = define(17, "bad_display", "4751(e)(3)", "an order that is not displayed cannot be attributable")
BAD_RESERVE: Final = define(18, "bad_reserve", "4703(h)", "the reserve size does not fit this order")
BAD_MIN_QTY: Final = define(19, "bad_min_qty", "4751(f)(5)", "a minimum runs from a round lot to the order's size")
MIN_QTY_NOT_ALLOWED: Final = define(20, "min_qty_not_allowed", "4751(f)(5)", "this order type takes no minimum")
BAD_DISCRETION: Final = define(21, "bad_discretion", "4751(f)(1)", "the discretionary range does not fit this order")
PEG_NOT_ALLOWED: Final = define(22, "peg_not_allowed", "4703(d)", "this order type cannot carry this peg")
BAD_OFFSET: Final = define(23, "bad_offset", "4703(d)", "only primary and market pegs take an offset, in whole ticks")
PEG_OUTSIDE_HOURS: Final = define(24, "peg_outside_hours", "4703(d)", "pegging is for market hours only")
NO_REFERENCE: Final = define(25, "no_reference", "4751(f)(4)", "there is no quote to peg to")
CROSSED_MARKET: Final = define(26, "crossed_market", "4751(f)(4)", "a crossed market has no midpoint")
MIDPOINT_TOO_LOW: Final = define(27, "midpoint_too_low", "4751(f)(11)", "the order must be priced over $1.00")
NO_QUOTE: Final = define(28, "no_quote", "4751(f)(12)", "there is no quote to price an unpriced order from")
ISO_NOT_ALLOWED: Final = define(29, "iso_not_allowed", "4751(f)(6)", "a sweep is a limit order that does not route")
BAD_SUPPLEMENTAL: Final = define(30, "bad_supplemental", "4751(f)(14)", "it must be a round lot or more, and rest")
SUPPLEMENTAL_HOURS: Final = define(31, "supplemental_hours", "4751(f)(14)", "supplemental orders end at the close")
NOT_MARKET_MAKER: Final = define(32, "not_market_maker", "4756(b)", "the firm is not a market maker in the symbol")
BAD_MARKET_MAKER_PEG: Final = define(
    33, "bad_market_maker_peg", "4702(b)(7)(A)", "it rests displayed, has a limit, and comes by RASH or FIX"
)
MARKET_MAKER_OFFSET: Final = define(
    34, "market_maker_offset", "4751(f)(15)", "the offset must be inside the Designated Percentage"
)
BAD_REFRESH: Final = define(35, "bad_refresh", "4751(d)(2)", "a refresh is for a round lot or more, whole ticks away")
MOO_WINDOW: Final = define(36, "moo_window", "4702(b)(8)", "outside the window for Market On Open orders")
LOO_WINDOW: Final = define(37, "loo_window", "4752(a)(3)", "outside the window for Limit On Open orders")
OIO_WINDOW: Final = define(38, "oio_window", "4752(a)(6)", "outside the window for Opening Imbalance Only orders")
MOC_WINDOW: Final = define(39, "moc_window", "4754(a)(5)", "outside the window for Market On Close orders")
LOC_WINDOW: Final = define(40, "loc_window", "4754(a)(4)", "outside the window for Limit On Close orders")
IO_WINDOW: Final = define(41, "io_window", "4754(a)(3)", "outside the window for Imbalance Only orders")
UNKNOWN_ROUTE: Final = define(42, "unknown_route", "4758(a)(1)(A)", "no such routing option")
UNKNOWN_VENUE: Final = define(43, "unknown_venue", "4751(f)(9)", "no such destination")
ROUTE_NOT_ALLOWED: Final = define(44, "route_not_allowed", "4758(a)(1)(A)", "the option cannot carry this order")
VENUE_DOWN: Final = define(45, "venue_down", "NMS 611(b)(1)", "the destination is down")
DIRECTED_ISO_NOT_IOC: Final = define(46, "directed_iso_not_ioc", "4751(f)(9)", "a directed sweep must be IOC")
LIST_GTC: Final = define(47, "list_gtc", "4758(a)(1)(A)(x)", "a LIST order cannot be good till cancelled")
BAD_ELECTION: Final = define(48, "bad_election", "4751(f)(7)", "on_unlock is for OUCH ports, and on_lock for Post-Only")

# Refused requests and actions
UNKNOWN_ORDER: Final = define(60, "unknown_order", "4756(a)(3)", "no such order is open")
NOT_A_REDUCTION: Final = define(61, "not_a_reduction", "4756(a)(3)", "the new size must be below the open size")
BAD_MARKING: Final = define(62, "bad_marking", "4756(a)(3)", "only a sell order is marked, and only as a sell")
NOT_HALTED: Final = define(63, "not_halted", "4120(c)(5)", "the symbol is not waiting to resume")
HALT_NOT_ALLOWED: Final = define(64, "halt_not_allowed", "4120(a)", "this cause does not apply to the symbol")
UNKNOWN_MATCH: Final = define(65, "unknown_match", "4762", "no such trade stands")
FILED_LATE: Final = define(66, "filed_late", "11890(a)(2)", "the time to file has passed")
WITHIN_GUIDELINE: Final = define(67, "within_guideline", "11890(a)(2)(C)", "the price is within the guideline")

# Cancelled
USER_REQUEST: Final = define(80, "user_request", "4756(a)(3)", "its owner asked")
IMMEDIATE_OR_CANCEL: Final = define(81, "immediate_or_cancel", "4751(h)(1)", "it could not execute at once")
EXPIRED: Final = define(82, "expired", "4751(h)", "its time in force ran out")
TRADE_THROUGH: Final = define(83, "trade_through", "NMS 611", "the rest would trade through a protected quote")
COLLAR: Final = define(84, "collar", "4751(f)(13)", "the rest would execute beyond its collar")
SELF_MATCH: Final = define(85, "self_match", "4757(a)(4)", "it met an order of the same firm")
UNLOCKED: Final = define(86, "unlocked", "4751(f)(7)", "the price that it locked became available")
POST_ONLY_LOCKS_AWAY: Final = define(87, "post_only_locks_away", "4702(b)(4)(A)", "it would lock a protected quote")
POST_ONLY_LOCKS_BOOK: Final = define(88, "post_only_locks_book", "4702(b)(4)(A)", "it would lock a displayed order")
PEG_ENDED: Final = define(89, "peg_ended", "4703(d)", "pegging ends with market hours")
SUPPLEMENTAL_ODD_LOT: Final = define(90, "supplemental_odd_lot", "4751(f)(14)", "less than a round lot was left")
SHORT_SALE_IOC: Final = define(91, "short_sale_ioc", "4763(e)(1)", "the rest could not execute above the best bid")
SHORT_SALE_MARKED: Final = define(92, "short_sale_marked", "4763(e)(3)", "it was marked short at the best bid or below")
LEFT_BY_OPEN: Final = define(93, "left_by_open", "4752(d)(3)", "the Opening Cross did not fill it")
LEFT_BY_CLOSE: Final = define(94, "left_by_close", "4754(b)(3)(E)", "the Closing Cross did not fill it")
HALTED_AT_CROSS: Final = define(95, "halted_at_cross", "4120(a)", "the symbol was halted at the time of its cross")
QUOTE_PURGED: Final = define(96, "quote_purged", "4761(a)", "a corporate action purges quotes")
ODD_LOT_PURGED: Final = define(97, "odd_lot_purged", "4761(c)(1)", "an odd lot left by a fill is not adjusted")
REVERSE_SPLIT: Final = define(98, "reverse_split", "4761(c)(6)", "a reverse split cancels all orders")
NO_VALID_PRICE: Final = define(99, "no_valid_price", "NMS 612", "adjusting it leaves no valid price or size")
WITHDRAWN: Final = define(100, "withdrawn", "4756(b)", "the market maker withdrew")
OPERATOR: Final = define(101, "operator", "4758(d)(1)", "an operator decided it")
DISCONNECTED: Final = define(102, "disconnected", "4756(a)(3)", "the account cancels on disconnect")
SYSTEM_FAULT: Final = define(103, "system_fault", "4758(d)(1)", "a system fault affected it")
NOT_FILLED_AWAY: Final = define(104, "not_filled_away", "4751(f)(9)", "the away market did not fill it")
UNPRICED_REMAINDER: Final = define(105, "unpriced_remainder", "4751(f)(12)", "an unpriced order does not rest")
ENDLESS_REPRICING: Final = define(106, "endless_repricing", "4703(d)", "it and another order kept moving each other")

# Priced or repriced
PRICE_TO_COMPLY: Final = define(
    120, "price_to_comply", "4751(f)(7)", "it is ranked at the away quote, shown a tick behind"
)
PRICE_TO_DISPLAY: Final = define(121, "price_to_display", "4751(f)(8)", "it is priced a tick behind the away quote")
HELD_TO_AWAY: Final = define(122, "held_to_away", "NMS 611", "it may not be ranked through the away quote")
READJUSTED: Final = define(123, "readjusted", "4751(f)(7)", "the away quote moved, so it returns to its limit")
PEGGED: Final = define(124, "pegged", "4703(d)", "it follows its peg")
MARKET_MAKER_PEGGED: Final = define(125, "market_maker_pegged", "4702(b)(7)(A)", "it is set from its Reference Price")
REPLENISHED: Final = define(126, "replenished", "4751(f)(2)", "its display was refilled from reserve")
DISCRETION_REPOSTED: Final = define(127, "discretion_reposted", "4751(f)(1)", "it tried its range and rests again")
QUOTE_REFRESHED: Final = define(128, "quote_refreshed", "4751(d)(2)", "the quote was used up, and refreshed")
SHORT_SALE_PRICED: Final = define(129, "short_sale_priced", "4763(e)", "a short sale stays above the best bid")
CORPORATE_ACTION: Final = define(130, "corporate_action", "4761(c)", "it was adjusted, and keeps its time")
MIN_QTY_HIDDEN: Final = define(131, "min_qty_hidden", "4751(f)(5)", "an order with a minimum is not displayed")
RELEASED: Final = define(132, "released", "4752(c)", "it joins the book in time priority")

# Held
AWAITS_OPEN: Final = define(140, "awaits_open", "4752(a)", "it waits for the Opening Cross")
AWAITS_CLOSE: Final = define(141, "awaits_close", "4754(a)", "it waits for the Closing Cross")
AWAITS_MARKET_HOURS: Final = define(142, "awaits_market_hours", "4752(a)(7)", "it waits for market hours")
AWAITS_REOPENING: Final = define(143, "awaits_reopening", "4753(a)(4)", "it waits for the Halt Cross")
AWAITS_IPO: Final = define(144, "awaits_ipo", "4120(c)(7)(B)", "it waits for the IPO's Display Only Period")
REQUEST_SUSPENDED: Final = define(145, "request_suspended", "4752(a)(7)", "the request waits for the Opening Cross")
REQUEST_AWAITS_ROUTE: Final = define(
    146, "request_awaits_route", "4758(a)(1)(B)", "the request waits for routed shares"
)

# The state of a symbol
HALT_NEWS: Final = define(160, "news", "4120(a)(1)", "material news is pending")
HALT_LISTING_MARKET: Final = define(161, "listing_market", "4120(a)(2)", "the listing market halted it for news")
HALT_OPERATIONAL: Final = define(162, "operational", "4120(a)(3)", "another market halted it for an order imbalance")
HALT_REGULATORY: Final = define(163, "regulatory", "4120(a)(4)", "another market or regulator halted it")
HALT_INFORMATION: Final = define(164, "information", "4120(a)(5)", "the issuer was asked for information")
HALT_EXTRAORDINARY: Final = define(165, "extraordinary", "4120(a)(6)", "a system fault is moving its market")
HALT_IPO: Final = define(166, "ipo", "4120(a)(7)", "it awaits its first trade")
HALT_INDEX_WARRANT: Final = define(167, "index_warrant", "4120(a)(8)", "its index is not trading or not published")
HALT_INDICATIVE_VALUE: Final = define(168, "indicative_value", "4120(a)(9)", "its indicative value is not published")
HALT_NET_ASSET_VALUE: Final = define(169, "net_asset_value", "4120(a)(10)", "its net asset value is not reaching all")
HALT_PAUSE: Final = define(170, "pause", "4120(a)(11)", "its price moved too far within minutes")
HALT_REQUIRED_VALUE: Final = define(171, "required_value", "4120(b)", "a value that it needs is not published")
HALT_FAULT: Final = define(172, "fault", "4120(a)(6)", "a command for it kept stopping its shard")
DISPLAY_ONLY: Final = define(173, "display_only", "4120(c)(7)(A)", "orders are taken ahead of the Halt Cross")
IPO_DISPLAY_ONLY: Final = define(174, "ipo_display_only", "4120(c)(7)(B)", "orders are taken ahead of the IPO's cross")
EXTENDED: Final = define(175, "extended", "4120(c)(7)(C)", "an order imbalance extends the period")
RESUMED: Final = define(176, "resumed", "4120(c)(5)", "trading resumes")
TEST_TRIGGERED: Final = define(177, "triggered", "4763(c)", "a fall to the Trigger Price, or an operator, began it")
TEST_CONTINUES: Final = define(178, "continues", "4763(d)", "the test runs through the next trading day")
TEST_ENDED: Final = define(179, "ended", "4763(d)", "the Short Sale Period is over")
TEST_LIFTED: Final = define(180, "lifted", "4763(d)(1)", "the test should not have been triggered")
CLEARLY_ERRONEOUS: Final = define(181, "clearly_erroneous", "11890(a)(2)(C)", "the price is beyond the guideline")
NOTICE_TIMELY: Final = define(182, "timely", "5250(b)(1)", "the issuer gave notice in time")
NOTICE_LATE: Final = define(183, "late", "5250(b)(1)", "the issuer gave notice too late")

# Routing
ROUTE_DOT: Final = define(200, "dot", "4758(a)(1)(A)(i)", "DOT goes to the NYSE or AMEX open or close")
ROUTE_DOTI: Final = define(201, "doti", "4758(a)(1)(A)(ii)", "DOTI ends at NYSE or AMEX")
ROUTE_STGY: Final = define(202, "stgy", "4758(a)(1)(A)(iii)", "STGY routes, and routes again when locked")
ROUTE_SCAN: Final = define(203, "scan", "4758(a)(1)(A)(iv)", "SCAN routes before it posts")
ROUTE_TFTY: Final = define(204, "tfty", "4758(a)(1)(A)(v)", "TFTY routes to its table")
ROUTE_MOPP: Final = define(205, "mopp", "4758(a)(1)(A)(vi)", "MOPP takes the displayed size of protected quotes")
ROUTE_SAVE: Final = define(206, "save", "4758(a)(1)(A)(vii)", "SAVE tries BX and PSX, then its table")
ROUTE_SOLV: Final = define(207, "solv", "4758(a)(1)(A)(viii)", "SOLV routes as SAVE does, and again when locked")
ROUTE_DIRECTED: Final = define(208, "directed", "4751(f)(9)", "it goes where its owner directs")
ROUTE_LIST: Final = define(209, "list", "4758(a)(1)(A)(x)", "LIST joins the listing market's auctions")
ROUTE_CART: Final = define(210, "cart", "4758(a)(1)(A)(xi)", "CART tries BX and PSX before our book")
ROUTE_QDRK: Final = define(211, "qdrk", "4758(a)(1)(A)(xii)", "QDRK tries venues without protected quotes")
ROUTE_QCST: Final = define(212, "qcst", "4758(a)(1)(A)(xiii)", "QCST tries dark venues and some exchanges")
RETURNED_UNFILLED: Final = define(213, "unfilled", "4758(a)(1)(B)", "the away market did not fill these shares")
LATE_FILL: Final = define(214, "late_fill", "4758(d)(2)", "the fill came after the child order had ended")
EXCESS_FILL: Final = define(215, "excess_fill", "4758(d)(2)", "the fill is beyond the child order's size or price")
DUPLICATE_FILL: Final = define(216, "duplicate_fill", "4758(d)(2)", "the venue reported this fill twice")

# Order entry
MODIFIED: Final = define(250, "modified", "4756(a)(3)", "its owner lowered its size")
UNKNOWN_DISPLAY: Final = define(251, "unknown_display", "4751(e)", "no such display instruction")
BAD_CROSS: Final = define(252, "bad_cross", "4755(a)(1)", "no such cross takes this order now")
UNKNOWN_PEG: Final = define(253, "unknown_peg", "4703(d)", "no such peg")
UNKNOWN_ORDER_TYPE: Final = define(254, "unknown_order_type", "4751(f)", "no such order type")
NOT_OFFERED: Final = define(255, "not_offered", "4751(f)", "the rulebook has no such time in force or instruction")
FIRM_DISABLED: Final = define(256, "firm_disabled", "4751(c)", "the firm has disabled its order entry")
LOCATE_REQUIRED: Final = define(257, "locate_required", "SHO 203(b)", "the venue does not locate shares to borrow")
BAD_REPLACEMENT: Final = define(258, "bad_replacement", "4756(a)(3)", "a replacement keeps the symbol, side and peg")

# The router
REJECTED_AWAY: Final = define(300, "rejected_away", "4758(a)(1)(B)", "the away market refused the child order")
NO_ANSWER: Final = define(301, "no_answer", "4758(d)(1)", "the away market did not answer in time")
RECALLED: Final = define(302, "recalled", "4758(a)(1)(B)", "the child order was cancelled at the away market")
SELF_HELP: Final = define(303, "self_help", "NMS 611(b)(1)", "the venue has failed, so its quotes are ignored")
SELF_HELP_LIFTED: Final = define(304, "self_help_lifted", "NMS 611(b)(1)", "the venue's quotes count again")
RISK_ORDER_QTY: Final = define(310, "risk_order_qty", "4758(c)", "the order is over the limit on shares")
RISK_ORDER_VALUE: Final = define(311, "risk_order_value", "4758(c)", "the order is over the limit on value")
RISK_OPEN_VALUE: Final = define(312, "risk_open_value", "4758(c)", "too much value would be open at away markets")
RISK_EXECUTED_VALUE: Final = define(313, "risk_executed_value", "4758(c)", "it could pass the day's limit on fills")
RISK_PRICE: Final = define(314, "risk_price", "4758(c)", "the limit price is too far through the NBBO")
RISK_DUPLICATE: Final = define(315, "risk_duplicate", "4758(c)", "the same order was routed a moment ago")
RISK_RESTRICTED: Final = define(316, "risk_restricted", "4758(c)", "the symbol is restricted")
KILL_SWITCH: Final = define(317, "kill_switch", "4758(c)", "routing is switched off for the firm or account")
ASSIGNED: Final = define(320, "assigned", "4758(d)(3)(A)", "the position goes to the member whose order it came from")
LIQUIDATED: Final = define(321, "liquidated", "4758(d)(3)(B)", "a third-party broker closed the position")
NO_ERROR_POSITIONS: Final = define(322, "no_error_positions", "4758(d)(3)", "the venue has no open error position")
MEMBER_UNKNOWN: Final = define(323, "member_unknown", "4758(d)(3)(A)(i)", "a position's member is not known")
TOO_LATE_TO_ASSIGN: Final = define(324, "too_late_to_assign", "4758(d)(3)(A)(ii)", "the time to assign has passed")
ORDERS_CANCELLED: Final = define(
    325, "orders_cancelled", "4758(d)(3)(A)(iii)", "the affected orders were cancelled, so positions are liquidated"
)
BAD_ROUTING_TABLE: Final = define(326, "bad_routing_table", "4758(a)(1)(A)", "the option cannot have this table")

# ITS/CAES
ITS_UNREGISTERED: Final = define(
    400, "not_registered", "5220", "the firm is not an ITS/CAES Market Maker in the symbol"
)
ITS_BARRED: Final = define(
    401, "registration_barred", "5223", "a firm that withdrew must wait before it registers again"
)
ITS_WITHDREW: Final = define(402, "withdrawn", "5223", "the market maker ended its registration")
ITS_INACTIVE: Final = define(403, "inactive", "5221(a)", "the market maker never began to quote")
ITS_QUOTE_SIZE: Final = define(404, "bad_size", "5221(c)", "a quote is for a round lot or more")
ITS_ONE_SIDED: Final = define(405, "one_sided", "5221(c)", "the market maker owes a two-sided quote")
ITS_INCREMENT: Final = define(406, "bad_price", "5221(e)", "prices are in whole cents")
ITS_CLOSED: Final = define(407, "market_closed", "5221(f)", "the market is not open")
ITS_CLOSING_TIME: Final = define(
    408, "bad_closing_time", "5221(f)", "a closing time is an hour or half hour within the allowed span"
)
ITS_EXCUSED: Final = define(409, "excused", "5222(b)", "the market maker has an excused withdrawal")
ITS_NO_EXCUSE: Final = define(410, "not_excusable", "5222(b)", "this cause does not excuse a withdrawal of this length")
ITS_SUSPENDED: Final = define(411, "suspended", "5224", "the firm's authority to quote is suspended")
ITS_QUOTE_CHANGED: Final = define(412, "quote_changed", "5221(b)", "the market maker entered a new quote on this side")
ITS_DELIVERED: Final = define(413, "delivered", "5220(g)", "the order waits for the market maker's answer")
ITS_DECLINED: Final = define(414, "declined", "5220(g)", "the market maker did not accept the order")
ITS_OWN_QUOTE: Final = define(415, "locks_own_quote", "5221(c)", "a market maker's bid must be below its own offer")
COMMITMENT: Final = define(416, "commitment", "5230(b)", "a commitment to trade goes to the market that it names")
COMMITMENT_FIRM: Final = define(417, "irrevocable", "5230(b)", "a commitment cannot be changed or cancelled")
COMMITMENT_VENUE: Final = define(418, "unknown_venue", "5230(b)(2)", "the venue is not an ITS participant market")
COMMITMENT_SIZE: Final = define(419, "bad_size", "5230(b)(5)", "a commitment is for whole round lots")
COMMITMENT_PRICE: Final = define(
    420, "not_at_quote", "5230(b)(6)", "a commitment is at the venue's quote, a block's price or the market"
)
COMMITMENT_PERIOD: Final = define(421, "bad_period", "5230(b)(7)", "a commitment is firm for one or two minutes")
COMMITMENT_ENDED: Final = define(422, "commitment_ended", "5230(b)(7)", "the commitment ended with shares unfilled")
FUNCTIONAL_WITHDRAWAL: Final = define(
    423, "functional_withdrawal", "5230(c)", "a commitment used up the quote, so a two-sided one is due"
)
NOTIFICATION_DUE: Final = define(
    424, "notification_due", "5240(a)(1)", "an opening this far from the close needs a notification"
)
OPENING_WAIT: Final = define(
    425, "waiting_period", "5240(a)(1)", "the waiting period after a pre-opening notification is not over"
)
ALREADY_OPEN: Final = define(426, "already_open", "5240(d)", "the opening has taken place")
NO_CLOSE: Final = define(427, "no_previous_close", "5240(a)(1)", "the symbol has no previous close")
RANGE_TOO_WIDE: Final = define(
    428, "bad_range", "5240(a)(3)", "the range runs from low to high, within the applicable width"
)
RANGE_STRADDLES: Final = define(
    429, "range_straddles_close", "5240(a)(3)", "the range may not straddle the previous close"
)
NOTIFIED: Final = define(430, "initial", "5240(a)(2)", "the market maker expects to open in this range")
NOTIFIED_AGAIN: Final = define(431, "additional", "5240(b)(1)", "the market maker expects to open in a new range")
ADDITIONAL_DUE: Final = define(
    432, "additional_due", "5240(b)(1)", "an opening outside the range needs an additional notification"
)
NOTIFICATION_CANCELLED: Final = define(
    433, "cancellation", "5240(b)(2)", "the market maker expects to open near the close"
)
CANCELLATION_DUE: Final = define(
    434, "cancellation_due", "5240(b)(2)", "an opening outside the range needs a cancellation"
)
SECOND_LOOK: Final = define(
    435, "second_look", "5240(b)(3)", "a responder's better-priced principal interest would be left out"
)
INDICATED: Final = define(436, "indication", "5240(c)", "a tape indication stands for the notification")
NO_NOTIFICATION: Final = define(437, "no_notification", "5240(d)", "no pre-opening notification is out")
BAD_INTEREST: Final = define(
    438, "bad_interest", "5250(a)", "interest reads as BUY 500-200 40.40, in round lots, within the range"
)
OVER_HALF: Final = define(439, "over_half", "5240(f)", "the opener may keep no more than its share of the imbalance")
PARTICIPATION: Final = define(440, "participation", "5240(i)", "the responder's part in the opening")
RESPONSE_SENT: Final = define(441, "response", "5250(a)", "it binds until it is revised or the market opens")
RESPONSE_LATE: Final = define(442, "response_late", "5250(b)", "that market has no pre-opening under way")
VENUE_NOT_OPEN: Final = define(
    443, "venue_not_open", "5250(c)", "that market has neither quoted nor sent a pre-opening notification"
)
RESPONDER_OPEN: Final = define(444, "responder_open", "5250(c)", "a market maker that has opened may not respond")
RESPONSE_ONLY: Final = define(
    445, "response_only", "5250(d)", "interest for that market's opening goes in a pre-opening response"
)
REPORT_REFUSED: Final = define(
    446, "report_not_due", "5250(f)", "no report of participation is awaited, or its time has passed"
)
ITS_TRADE_THROUGH: Final = define(
    447, "trade_through", "5262(a)", "the price is worse than a participant market's quote"
)
THIRD_MARKET: Final = define(448, "third_market", "5210(i)", "a commitment executed through another market's quote")
NO_TRADE_THROUGH: Final = define(
    449, "no_trade_through", "5262(a)", "no trade-through by the firm stands against that market"
)
COMPLAINT_LATE: Final = define(450, "complaint_late", "5262(b)(2)", "the time to complain has passed")
COMPLAINT_UPHELD: Final = define(
    451, "complaint", "5262(c)(1)", "the market maker must answer a trade-through complaint"
)
NO_COMPLAINT: Final = define(
    452, "no_complaint", "5262(c)(1)", "that market has no such complaint open against the firm"
)
BAD_REMEDY: Final = define(453, "bad_remedy", "5262(b)(1)", "this remedy is not open to the parties of the trade")
SATISFIED: Final = define(454, "satisfied", "5262(b)(1)(E)", "the quote that was traded through is satisfied in full")
CORRECTED: Final = define(455, "corrected", "5262(b)(1)", "the trade's price is corrected to the quote")
VOIDED: Final = define(456, "voided", "5262(b)(1)(A)", "the trade is void")
LOSS_BASIS: Final = define(457, "loss_basis", "5262(c)(2)", "the trade-through was not put right")
LOCK_COMPLAINT: Final = define(458, "lock_complaint", "5263(c)(1)(A)", "the market maker must ship or unlock")
SHIPPED: Final = define(459, "shipped", "5263(c)(1)(A)", "a commitment goes to the quote that was locked or crossed")
ITS_UNLOCKED: Final = define(460, "unlocked", "5263(c)(1)(A)", "the quote locked or crossed another market")
QUOTE_IN_ERROR: Final = define(461, "quote_error", "5263(c)(1)(B)", "the locking quote was an error")
MUST_SHIP: Final = define(
    462, "must_ship", "5263(c)(1)(B)", "a complaint that says ship is met by shipping, or by timely word of an error"
)
LOCK_EXCUSED: Final = define(463, "lock_excused", "5263(d)", "an exception covers the locked or crossed market")
NOT_LOCKED: Final = define(464, "not_locked", "5263(d)(7)", "no quote of the firm's is locking or crossing that market")
BLOCK_COMMITMENT: Final = define(465, "block", "5264(a)", "a better quote is satisfied at the block's price")
MPID_LIMIT: Final = define(
    466, "mpid_limit", "5266(b)", "the MPID is in use, or the firm has all the supplemental ones that it may"
)
SUPPLEMENTAL_ONE_SIDED: Final = define(
    467, "supplemental_one_sided", "5266(b)", "a supplemental MPID displays two sides or none"
)
PRIMARY_LAPSED: Final = define(468, "primary_lapsed", "5266(b)", "the firm's primary MPID is not quoting both sides")
NO_DISPLAY: Final = define(469, "no_display_privilege", "IM-5266-1", "the MPID has no display privilege in the symbol")
DISPLAY_GRANTED: Final = define(470, "display_privilege", "IM-5266-1", "the MPID may display quotes in the symbol")
REPORT_REQUESTED: Final = define(471, "report_request", "5250(f)", "the firm asks for a report of its participation")
BEYOND_OBLIGATION: Final = define(472, "beyond_obligation", "5250(e)", "the report is for more than the firm offered")

# NAqcess. Its text numbers the paragraphs of section A from 4, and those of section B from 1.
NAQ_UNREGISTERED: Final = define(500, "not_registered", "NAqcess A", "the firm is not a market maker in the symbol")
NAQ_QUOTE_CHANGED: Final = define(
    501, "quote_changed", "NAqcess A", "the market maker entered a new quote on this side"
)
NAQ_LOCKS_DEALER: Final = define(
    502, "locks_quote", "NAqcess A", "a quote may not lock or cross a market maker's quote"
)
NAQ_CLOSED: Final = define(503, "market_closed", "NAqcess A", "orders execute in market hours only")
LOW_EXPOSURE: Final = define(
    504, "bad_exposure", "NAqcess A.4", "the exposure limit is under the minimum, or over 999,999 shares"
)
QUOTE_UPDATED: Final = define(
    505, "quote_updated", "NAqcess A.4", "the exposure limit ran out, so the quote moved by its interval"
)
FILE_NOTICE: Final = define(
    506, "matches_file", "NAqcess A.5", "the quote must protect the limit orders that it reaches; confirm it"
)
FILE_TOO_LARGE: Final = define(
    507, "file_too_large", "NAqcess A.5", "the quote reaches too many filed shares; take them out first"
)
FILE_LEVELS: Final = define(
    508, "file_levels", "NAqcess A.5", "the quote reaches several filed prices; take them out first"
)
EXPOSURE_EXHAUSTED: Final = define(
    509, "exposure_exhausted", "NAqcess A.6", "the market maker's exposure limit ran out"
)
GRACE_ENDED: Final = define(510, "grace_ended", "NAqcess A.6", "the exposure limit was not restored in time")
NAQ_WITHDREW: Final = define(511, "withdrawn", "NAqcess A.6", "the market maker withdrew")
NAQ_BARRED: Final = define(
    512, "registration_barred", "NAqcess A.6", "a firm that withdrew must wait before it registers again"
)
NAQ_EXCUSED: Final = define(513, "excused", "NAqcess A.7", "the market maker has an excused withdrawal")
NAQ_NO_EXCUSE: Final = define(
    514, "not_excusable", "NAqcess A.7", "this cause does not excuse a withdrawal of this length"
)
NO_CLEARING: Final = define(515, "no_clearing", "NAqcess A.7", "the firm has no clearing arrangement")
MALFUNCTION: Final = define(516, "malfunction", "NAqcess A.8", "the market maker's equipment has failed")
NOT_AGENCY: Final = define(517, "not_agency", "NAqcess B.1", "only agency orders are taken")
OWN_MARKET: Final = define(
    518, "not_self_directed", "NAqcess B.1", "a market maker's marketable order must go to its own open quote"
)
MAKERS_ONLY: Final = define(
    519, "market_makers_only", "NAqcess B.1", "only a market maker in the symbol enters marker and takeout orders"
)
MARKER_FILLED: Final = define(
    520, "marker_filled", "NAqcess B.1", "the execution must pass at once to the firm's customers"
)
ROTATED: Final = define(521, "rotated", "NAqcess B.2", "the quote executed, and goes behind the others at its price")
NAQ_DELIVERED: Final = define(522, "delivered", "NAqcess B.2", "the order waits for the market maker's answer")
NAQ_DECLINED: Final = define(523, "declined", "NAqcess B.2", "no market maker took the order")
CANNOT_DECLINE: Final = define(
    524, "cannot_decline", "NAqcess B.2", "only a market maker that has just traded may decline"
)
OVER_MAXIMUM: Final = define(525, "over_maximum", "NAqcess B.3", "the order is over the maximum size")
ORDER_SPLIT: Final = define(
    526, "order_split", "NAqcess B.3", "with the account's recent orders, it is over the maximum size"
)

# Both older markets
ANSWER_FIRST: Final = define(
    550, "answer_first", "11Ac1-1(c)(2)", "the quote is firm for an order that awaits the firm's answer"
)
NOTHING_DELIVERED: Final = define(551, "nothing_delivered", "11Ac1-1(c)(2)", "no order awaits the firm's answer")
