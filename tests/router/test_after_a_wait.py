"""An order that could not route when it came, or when it was locked, does so once trading begins."""

import pytest
from support.routing import play

QUOTING = """
    halt
    resume
    away ARCA 9.95 10.00
"""
REOPENED = "@10:07 clock\n clock"
FILLED_AWAY = ["to ARCA 100@10.00", "100@10.00/ARCA"]


@pytest.mark.parametrize("terms", ["route=SCAN", "route=MOPP", "route=LIST", "route=SKIP port=ouch"])
def test_an_order_from_the_display_only_period_routes_at_the_reopening(side, terms):
    run = play(f"{QUOTING} buy R 100 10.05 {terms}\n {REOPENED}", side)
    assert run.story("R") == ["posts 100@10.05", *FILLED_AWAY]


def test_it_takes_part_in_the_halt_cross_first(side):
    run = play(f"{QUOTING} buy R 300 10.00 route=SCAN\n sell S 200 10.00\n {REOPENED}", side)
    assert run.story("R") == ["posts 300@10.00", "200@10.00", *FILLED_AWAY]


@pytest.mark.parametrize("terms", ["route=SCAN tif=ioc", "route=DOTI", "route=DIRECTED destination=ARCA tif=ioc"])
def test_one_that_cannot_rest_is_held_until_then(side, terms):
    run = play(f"{QUOTING} buy R 100 10.00 {terms}\n {REOPENED}", side)
    assert run.story("R") == ["held awaits_reopening", *FILLED_AWAY]


def test_one_that_nothing_away_can_fill_keeps_its_place_and_never_routes(side):
    after = "away ARCA 9.90 9.98\n sell S 100 9.98"
    run = play(f"{QUOTING} buy R 100 9.98 route=SCAN\n buy B 100 9.98\n {REOPENED}\n {after}", side)
    assert run.story("R") == ["posts 100@9.98", "100@9.98"]


@pytest.mark.parametrize("route", ["STGY", "SOLV"])
def test_an_order_that_was_locked_overnight_routes_at_the_open(side, route):
    morning = "@2026-01-06T09:00:00 away ARCA 9.90 10.00\n @09:31 clock"
    run = play(f"buy R 100 10.00 route={route} tif=mgtc\n {morning}", side)
    assert run.story("R")[-2:] == FILLED_AWAY
