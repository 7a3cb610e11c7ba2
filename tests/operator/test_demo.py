import os
import re
import signal
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from support.live import CROSSBOOK, is_alive, wait_for
from support.web import fetch

from crossbook.core.build import IS_COMPILED
from crossbook.venue.live.control import Control


def start(folder, seconds):
    return subprocess.Popen(
        [*CROSSBOOK, "demo", "--seconds", str(seconds)],
        cwd=folder,
        env=os.environ | {"TMPDIR": str(folder)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it ignored
    )


def test_it_plays_a_whole_day_and_leaves_nothing(tmp_path):
    demo = start(tmp_path, 0)
    output = demo.communicate()[0]
    assert demo.returncode == 0, output
    assert f"is running {'compiled' if IS_COMPILED else 'as plain Python'}" in output
    crosses = re.findall(r"(\S+) +(\w+) Cross: \w+, [\d,]+ shares at", output)
    assert crosses == [("09:30:00", "Opening")] * 6 + [("11:50:00", "Halt")] + [("16:00:00", "Closing")] * 6
    assert " 0 rejected" in output
    assert re.search(r"[1-9][\d,]+ shares were filled at [1-9] other markets", output)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("send", "number"), [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)])
def test_a_signal_ends_it_cleanly(tmp_path, send, number):
    demo = start(tmp_path, 600)
    web = urlsplit(next(line for line in demo.stdout if line.startswith("Web view")).split()[-1])
    wait_for(lambda: '"volume":0' not in fetch((web.hostname, web.port), "/view.json")[1])
    processes = Control(next(tmp_path.glob("*/venue"))).status()["processes"]
    send(demo.pid, number)
    output = demo.communicate()[0]
    assert (demo.returncode, output.split()[-1]) == (128 + number, "Stopped.")
    wait_for(lambda: not any(is_alive(each["pid"]) for each in processes))
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a child with its parent")
def test_no_process_outlives_it_even_if_it_is_killed(tmp_path):
    with start(tmp_path, 600) as demo:
        demo.stdout.readline()
        processes = Control(next(tmp_path.glob("*/venue"))).status()["processes"]
        demo.kill()
    wait_for(lambda: not any(is_alive(each["pid"]) for each in processes))
