import os

from crossbook.transport import processes
from crossbook.transport.counters import Counters
from crossbook.transport.samples import BOUNDS


def values(counters):
    return [(sample.role, sample.name, sample.labels, sample.value) for sample in counters.read_all()]


def test_a_restarted_process_counts_on_and_any_other_reads_it():
    counters = Counters(["supervisor", "feed"])
    counters.gauge("depth", "Depth.").set(-4)
    for _ in range(2):
        pid = processes.fork("feed", lambda: counters.of("feed").counter("sent_total", "Sent.", feed="itch").add(5))
        os.waitpid(pid, 0)
    assert values(counters) == [("supervisor", "depth", {}, -4), ("feed", "sent_total", {"feed": "itch"}, 10)]


def test_a_histogram_has_buckets_from_a_microsecond_up():
    counters = Counters()
    histogram = counters.stage("merge")
    histogram.observe(1000, 3)
    histogram.observe(1001)
    histogram.observe(10**11)
    (sample,) = counters.read_all()
    assert BOUNDS[:2] == (1000, 1500)
    assert sample.buckets == (3, 1, *[0] * (len(BOUNDS) - 2), 1)
    assert sample.value == 4001 + 10**11


def test_a_full_page_drops_new_metrics_and_keeps_the_old():
    counters = Counters()
    for number in range(6000):
        counters.counter("things_total", "Things.", number=str(number)).add()
    assert 1000 < len(counters.read_all()) < 6000
    assert values(counters)[0] == ("", "things_total", {"number": "0"}, 1)
