"""Each option of Rule 4758(a)(1)(A): where it goes, in what order, and what becomes of the rest."""

import pytest
from support.routing import play

from crossbook.core.settings.routing import Routing

EVERYWHERE = """
    away ARCA 9.90 10.01 ask_qty=100
    away BX 9.90 10.01 ask_qty=100
    away PSX 9.90 10.01 ask_qty=100
    away DARK1 - 10.01 ask_qty=100
    sell S 100 10.01
"""
HERE = ["100@10.01"]


def visits(*venues):
    """The story of visits that each find 100 shares at 10.01. A venue is given with the shares offered to it."""
    story = []
    for venue, qty in venues:
        story += [f"to {venue} {qty}@10.01", f"100@10.01/{venue}", f"back {venue} {qty - 100} unfilled"]
    return story


def sweeps(*venues):
    return [f"to {venue} 100@10.01" for venue in venues] + [f"100@10.01/{venue}" for venue in venues]


@pytest.mark.parametrize("route", ["SCAN", "STGY", "DOT", "DOTM", "LIST"])
def test_scan_takes_book_then_dark_then_exchanges(side, route):
    run = play(f"{EVERYWHERE} buy R 600 10.01 route={route}", side)
    assert run.story("R") == [*HERE, *visits(("DARK1", 500)), *sweeps("BX", "PSX", "ARCA"), "posts 100@10.01"]


@pytest.mark.parametrize("route", ["SKIP", "SKNY", "MOPP"])
def test_some_options_pass_the_dark_venues_by(side, route):
    run = play(f"{EVERYWHERE} buy R 600 10.01 route={route}", side)
    assert run.story("R") == [*HERE, *sweeps("BX", "PSX", "ARCA"), "posts 200@10.01"]


def test_a_sweep_takes_every_price_at_once_and_marks_the_deeper_children(side):
    run = play(
        """
        away ARCA 9.90 10.01 ask_qty=100
        away BZX 9.90 10.03 ask_qty=100
        away EDGX 9.90 10.04
        sell S1 100 10.00
        sell S2 100 10.02
        buy R 500 10.03 route=SCAN
        """,
        side,
    )
    assert run.story("R") == [
        *("100@10.00", "to ARCA 100@10.01", "100@10.02", "to BZX 100@10.03 iso"),
        *("100@10.03/BZX", "100@10.01/ARCA", "posts 100@10.03"),
    ]


def test_the_better_of_two_dark_prices_goes_first_and_fills_inside_the_nbbo(side):
    run = play(
        """
        away ARCA 9.95 10.05
        away DARK1 - 10.02 ask_qty=100
        away DARK2 - 9.90 ask_qty=100
        buy R 200 10.05 route=SCAN
        """,
        side,
    )
    assert run.fills("R") == ["100@9.95/DARK2", "100@10.02/DARK1"]


def test_a_dark_price_outside_the_nbbo_is_not_taken(side):
    run = play("away ARCA 9.90 10.01 \n away DARK1 - 10.02 \n buy R 100 10.05 route=QDRK", side)
    assert run.story("R") == ["posts 100@10.01 price_to_comply"]


def test_scan_reaches_hidden_size(side):
    run = play("away ARCA 9.90 10.01 ask_qty=100 hidden_qty=400 \n buy R 300 10.01 route=SCAN", side)
    assert run.story("R") == ["to ARCA 300@10.01", "100@10.01/ARCA", "200@10.01/ARCA"]


def test_mopp_takes_displayed_size_only(side):
    run = play("away ARCA 9.90 10.01 ask_qty=100 hidden_qty=400 \n buy R 300 10.01 route=MOPP", side)
    assert run.story("R") == ["to ARCA 100@10.01", "100@10.01/ARCA", "posts 200@10.01"]


@pytest.mark.parametrize("route", ["STGY", "SKNY", "SOLV", "DOTM"])
@pytest.mark.parametrize("price", ["10.02", "10.01"])
def test_stgy_routes_again_when_locked_or_crossed(side, route, price):
    run = play(f"buy R 300 10.02 route={route} \n away BZX 9.90 {price} ask_qty=100", side)
    assert run.story("R") == ["posts 300@10.02", f"to BZX 100@{price}", f"100@{price}/BZX", "posts 200@10.02"]


@pytest.mark.parametrize("route", ["SCAN", "SKIP", "TFTY", "MOPP", "SAVE", "LIST", "CART", "QDRK", "QCST", "DOT"])
def test_the_other_options_stay_when_locked(side, route):
    run = play(f"buy R 300 10.02 route={route} \n away BX 9.90 10.02", side)
    assert run.story("R") == ["posts 300@10.02"]


def test_locked_orders_route_oldest_first_and_never_twice_at_one_quote(side):
    run = play(
        """
        buy A 100 10.02 route=STGY
        buy B 100 10.02 route=STGY
        buy C 100 10.02 route=STGY
        away BZX 9.90 10.02 ask_qty=150
        """,
        side,
    )
    assert [run.fills(id) for id in "AB"] == [["100@10.02/BZX"], ["50@10.02/BZX"]]
    assert run.story("C") == ["posts 100@10.02"]


def test_tfty_skips_our_book_unless_told(side):
    away = [*visits(("DARK1", 400)), *sweeps("BX", "PSX", "ARCA")]
    assert play(f"{EVERYWHERE} buy R 400 10.01 route=TFTY", side).story("R") == away
    assert play(f"{EVERYWHERE} buy R 500 10.01 route=TFTY check_book=true", side).story("R") == HERE + away


def test_tfty_passes_our_hidden_orders_but_not_our_better_quote(side):
    scenario = "away BX 9.90 10.01 \n sell S 100 10.00 type={} \n buy R 200 10.01 route=TFTY"
    assert play(scenario.format("hidden"), side).fills("R") == ["200@10.01/BX"]
    assert play(scenario.format("limit"), side).fills("R") == ["100@10.00", "100@10.01/BX"]


@pytest.mark.parametrize("route", ["SAVE", "SOLV"])
def test_save_and_solv_go_to_bx_and_psx_first(side, route):
    run = play(f"{EVERYWHERE} buy R 600 10.01 route={route}", side)
    assert run.story("R") == [
        *visits(("BX", 600), ("PSX", 500)),
        *(*HERE, *visits(("DARK1", 300)), *sweeps("ARCA"), "posts 100@10.01"),
    ]
    run = play(f"{EVERYWHERE} buy R 100 10.01 route={route} check_book=true", side)
    assert run.story("R") == HERE


def test_bx_does_not_go_first_at_a_worse_price(side):
    run = play("away BX 9.90 10.02 \n sell S 100 10.01 \n buy R 200 10.02 route=SAVE", side)
    assert run.fills("R") == ["100@10.01", "100@10.02/BX"]


@pytest.mark.parametrize(
    ("tif", "end"), [("day", "posts 100@10.01 price_to_comply"), ("ioc", "cancelled 100 immediate_or_cancel")]
)
def test_cart_tries_bx_and_psx_then_our_book(side, tif, end):
    run = play(f"{EVERYWHERE} buy R 400 10.01 route=CART tif={tif}", side)
    assert run.story("R") == [*visits(("BX", 400), ("PSX", 300)), *HERE, end]


def test_cart_takes_the_better_of_bx_and_psx_first(side):
    run = play("away BX 9.90 10.02 \n away PSX 9.90 10.01 ask_qty=100 \n buy R 200 10.02 route=CART", side)
    assert run.fills("R") == ["100@10.01/PSX", "100@10.02/BX"]


def test_qdrk_and_qcst_keep_to_their_venues(side):
    dark = [*HERE, *visits(("DARK1", 500))]
    run = play(f"{EVERYWHERE} buy R 600 10.01 route=QDRK", side)
    assert run.story("R") == [*dark, "posts 400@10.01 price_to_comply"]
    run = play(f"{EVERYWHERE} buy R 600 10.01 route=QCST", side)
    assert run.story("R") == [*dark, *visits(("BX", 400), ("PSX", 300)), "posts 200@10.01 price_to_comply"]


def test_doti_ends_at_nyse_and_never_posts(side):
    run = play(f"{EVERYWHERE} buy R 800 10.01 route=DOTI \n away NYSE 9.90 10.01 ask_qty=100 \n cancel id=R", side)
    assert run.story("R") == [
        *(*HERE, *visits(("DARK1", 700)), *sweeps("BX", "PSX", "ARCA")),
        *("to NYSE 300@10.01", "100@10.01/NYSE"),
        *("held request_awaits_route", "back NYSE 200 recalled", "cancelled 200 user_request"),
    ]


@pytest.mark.parametrize(("listing", "venue"), [("NYSE", "NYSE"), ("AMEX", "AMEX")])
def test_dotz_goes_from_our_book_straight_to_nyse_or_amex_for_the_day(side, listing, venue):
    run = play(f"security listing={listing} \n {EVERYWHERE} buy R 300 10.02 route=DOTZ \n @20:00:01 clock", side)
    assert run.story("R") == [*HERE, f"to {venue} 200@10.01", f"back {venue} 200 unfilled", "cancelled 200 expired"]


def test_a_reduced_doti_order_goes_back_to_nyse(side):
    run = play("buy R 300 10.01 route=DOTI \n reduce id=R qty=100", side)
    assert run.story("R") == [
        *("to NYSE 300@10.01", "held request_awaits_route", "back NYSE 300 recalled"),
        *("cancelled 200 user_request", "to NYSE 100@10.01"),
    ]


def test_a_directed_order_ignores_our_book_and_never_posts(side):
    run = play(f"{EVERYWHERE} buy R 300 10.01 route=DIRECTED destination=ARCA", side)
    assert run.story("R") == [*visits(("ARCA", 300)), "cancelled 200 not_filled_away"]


def test_only_a_directed_sweep_goes_through_another_venues_quote(side):
    scenario = "away ARCA 9.90 10.01 \n away BZX 9.90 10.02 \n buy R 100 10.02 route=DIRECTED destination=BZX tif=ioc"
    assert play(scenario, side).fills("R") == []
    assert play(f"{scenario} iso=true", side).story("R") == ["to BZX 100@10.02 iso", "100@10.02/BZX"]


def test_a_directed_order_stays_out_of_our_opening_cross(side):
    run = play(
        """
        @09:00:00 away ARCA 9.90 10.01
        sell S 100 10.01 type=loo
        buy R 100 10.01 route=DIRECTED destination=ARCA tif=mday
        @09:30:01 clock
        """,
        side,
    )
    assert run.fills("R") == ["100@10.01/ARCA"]


def test_a_market_order_routes_up_to_its_collar(side):
    run = play("away ARCA 9.90 10.00 ask_qty=100 \n away BZX 9.90 10.90 \n buy R 300 - type=market route=SCAN", side)
    assert run.fills("R") == ["100@10.00/ARCA"]
    assert run.story("R")[-1].startswith("cancelled 200")


def test_a_reserve_order_routes_whole_and_posts_with_its_reserve(side):
    run = play("away ARCA 9.90 10.01 ask_qty=300 \n buy R 800 10.01 display_qty=100 route=SCAN", side)
    assert run.story("R") == ["to ARCA 300@10.01", "300@10.01/ARCA", "posts 500@10.01"]
    assert run.events[-1].display_qty == 100


def test_a_restricted_short_sale_is_not_routed_to_the_bid():
    run = play("last_sale price=9.00 \n away ARCA 9.00 9.10 \n short R 100 9.00 route=SCAN")
    assert run.story("R") == ["posts 100@9.01 short_sale_priced"]


def test_no_child_goes_through_a_quote_that_the_table_leaves_out(side):
    run = play(
        "away ARCA 9.90 10.01 \n away BZX 9.90 10.02 \n buy R 100 10.02 route=SCAN",
        side,
        Routing(tables={"SCAN": ("BZX",)}),
    )
    assert run.story("R") == ["posts 100@10.01 price_to_comply"]


def test_a_table_changes_while_running(side):
    run = play(
        """
        away BX 9.90 10.01
        away ARCA 9.90 10.01
        routing_table route=SCAN venues=ARCA,BX
        buy A 100 10.01 route=SKIP
        buy B 100 10.01 route=STGY
        routing_table route=SCAN
        buy C 100 10.01 route=SCAN
        """,
        side,
    )
    assert [run.fills(id) for id in "ABC"] == [["100@10.01/ARCA"], ["100@10.01/BX"], ["100@10.01/BX"]]


def test_a_manual_quote_of_ours_is_not_protected(side):
    run = play("away BX 9.90 10.01 \n sell S 100 10.00 \n quote_mode manual=true \n buy R 100 10.01 route=TFTY", side)
    assert run.fills("R") == ["100@10.01/BX"]


@pytest.mark.parametrize(
    ("terms", "reason", "named"),
    [
        ("route=FAST", "unknown_route", "FAST"),
        ("route=DIRECTED destination=MARS", "unknown_venue", "MARS"),
        ("route=DIRECTED", "unknown_venue", ""),
        ("route=DIRECTED destination=BX iso=true", "directed_iso_not_ioc", "IOC"),
        ("route=SCAN iso=true", "iso_not_allowed", "sweep"),
        ("route=SCAN type=post_only", "route_not_allowed", "SCAN"),
        ("route=STGY type=price_to_display", "route_not_allowed", "STGY"),
        ("route=MOPP type=supplemental", "route_not_allowed", "MOPP"),
        ("route=SCAN type=loc", "route_not_allowed", "SCAN"),
        ("route=DOT destination=ARCA", "route_not_allowed", "DOT"),
        ("route=LIST tif=sgtc", "list_gtc", "LIST"),
        ("route=LIST tif=mgtc", "list_gtc", "LIST"),
    ],
)
def test_terms_that_do_not_fit_are_rejected_by_name(terms, reason, named):
    run = play(f"buy R 100 10.00 {terms}")
    assert run.story("R") == [f"rejected {reason}"]
    assert named in run.events[-1].text


def test_supplemental_orders_fill_all_that_is_left_or_nothing(side):
    scenario = "away ARCA 9.90 10.01 \n sell H 100 10.01 type=hidden \n sell U 200 10.01 type=supplemental \n"
    assert play(f"{scenario} buy R 300 10.01 route=SCAN", side).fills("R") == ["100@10.01", "200@10.01"]
    assert play(f"{scenario} buy R 400 10.01 route=SCAN", side).fills("R") == ["100@10.01", "300@10.01/ARCA"]
    assert play(f"{scenario} buy R 300 10.01 tif=ioc", side).fills("U") == []


def test_supplemental_orders_do_not_trade_in_a_locked_market(side):
    run = play(
        """
        away ARCA 9.90 10.01
        away BZX 10.01 10.05
        sell U 200 10.01 type=supplemental
        buy R 100 10.01 route=SCAN
        """,
        side,
    )
    assert run.fills("R") == ["100@10.01/ARCA"]


def test_supplemental_orders_come_before_a_worse_price_of_our_own(side):
    run = play(
        """
        sell S1 100 10.01
        sell S2 100 10.02
        sell S3 100 10.03
        sell U 200 10.02 type=supplemental
        buy R 300 10.03 route=SCAN
        """,
        side,
    )
    assert run.fills("R") == ["100@10.01", "100@10.02", "100@10.02"]


def test_a_discretionary_range_comes_before_supplemental_orders_and_routing(side):
    run = play(
        """
        away ARCA 9.90 10.01
        sell U 500 10.01 type=supplemental
        sell D 100 10.04 discretion=10.00
        buy R 300 10.01 route=SCAN
        """,
        side,
    )
    assert (run.fills("D"), run.fills("U")) == (["100@10.01"], ["200@10.01"])
