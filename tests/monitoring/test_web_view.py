"""The page itself, in headless Chromium."""

from support.live import live_venue, wait_for
from support.web import browser

from crossbook.core.commands import Order
from crossbook.core.operations import Away, Halt, Resume, Security

MARKUP = "<B>&LT;"


def test_it_follows_a_symbol_through_a_halt_and_its_cross(tmp_path):
    def shows(id, *words):
        script = "return document.getElementById(arguments[0]).innerText.trim().split(/\\s+/).join(' ')"
        wait_for(lambda: all(word in page.execute_script(script, id) for word in words))

    def order(side, qty, price, symbol="ZVZZT"):
        venue.control.submit(Order(symbol=symbol, side=side, qty=qty, price=price))

    with browser() as page, live_venue(tmp_path) as venue:
        origin = "http://{}:{}/".format(*venue.address("web"))
        page.get(origin)
        shows("phase", "Market hours")
        shows("tape", "No sale today.")

        venue.control.submit(Away(venue="ARCA", symbol="ZVZZT", bid="9.99", ask="10.05"))
        order("sell", 1500, "10.02")
        order("buy", 300, "10.02")
        order("buy", 200, "9.98")
        shows("symbol", "ZVZZT")
        shows("change", "+0.20%")
        shows("depth", "200 9.98 10.02 1,200")
        shows("tape", "10.02 300")
        shows("quotes", "NBBO 100 9.99 10.02 1,200", "ARCA 100 9.99 10.05 100")
        wait_for(lambda: page.find_elements("css selector", "#chart polyline"))

        venue.control.submit(Halt(symbol="ZVZZT"))
        shows("halts", "ZVZZT Halted")
        venue.control.submit(Resume(symbol="ZVZZT"))
        order("buy", 500, "10.02")
        venue.run("clock", "--jump", "+10s")
        shows("imbalance", "700 to sell", "Paired shares 500")
        venue.run("clock", "--jump", "+7m")
        shows("crosses", "Halt", "10.02 500")
        shows("halts", "No symbol is halted.")

        venue.control.submit(Security(symbol=MARKUP))
        venue.control.submit(Halt(symbol=MARKUP))
        shows("halts", MARKUP)
        page.find_element("css selector", "#halts a").click()
        shows("symbol", MARKUP)
        assert page.get_log("browser") == []

        page.find_element("id", "find").send_keys("<i>x\n")
        shows("notice", "<I>X is not listed.")
        assert page.find_elements("css selector", "b, i") == []
        loaded = page.execute_script("return performance.getEntriesByType('resource').map((each) => each.name)")
        assert loaded and all(address.startswith(origin) for address in loaded)

        venue.down()
        shows("notice", "The venue is not answering.")
