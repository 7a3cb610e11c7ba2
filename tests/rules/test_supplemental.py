"""Rules 4751(f)(14) and 4757(a)(1)(D): supplemental orders."""

from support.scenario import both


def test_it_always_posts_and_ignores_orders_that_do_not_route():
    both("""
        sell S 100 10.00
        buy U 100 10.00 type=supplemental
        > U posted 100@10.00 hidden
        sell T 100 10.00 tif=ioc
        > T cancelled 100 immediate_or_cancel
    """)


def test_it_meets_a_routable_order_at_the_nbbo():
    both("""
        away ARCA 10.00 10.10
        buy U 250 10.00 type=supplemental
        sell S 200 10.00 route=SCAN
        > U executed 200@10.00
        > S executed 200@10.00
        > U cancelled 50 supplemental_odd_lot
    """)


def test_it_ends_at_the_close():
    both("""
        @15:59 buy U 100 10.00 type=supplemental
        @16:00
        > U cancelled 100 supplemental_hours
        buy V 100 10.00 type=supplemental
        > V rejected supplemental_hours
    """)
