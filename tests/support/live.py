"""A real venue on free ports, started through the command line.

with live_venue(tmp_path, '[live]\\nshards = 1', "--start", "2026-01-05 10:00") as venue:
    socket.create_connection(venue.address("ouch42"))
    venue.control.submit(...)
"""

import fcntl
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from click.testing import CliRunner

from crossbook.cli.main import main
from crossbook.venue.live import temporary
from crossbook.venue.live.control import Control
from crossbook.venue.live.data_dir import DataDir

START = "2026-01-05 10:00"
CROSSBOOK = (sys.executable, "-m", "crossbook")
#: Commands that only ask and print. They run in this process, which saves starting an interpreter.
_RUN_HERE = {"status", "book", "clock", "down", "promote", "snapshot", "journal", "explain"}
_port_locks = []


def crossbook(*arguments, check=True, command=CROSSBOOK):
    done = subprocess.run([*command, *map(str, arguments)], capture_output=True, text=True, timeout=120)
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done


def wait_for(condition, seconds=30):
    """Returns the first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)
    return value


def free_base_port():
    """Twenty ports below the ephemeral range, which no other test process will be given while this one lives."""
    locks = Path(tempfile.gettempdir(), f"crossbook-test-ports-{os.getuid()}")
    locks.mkdir(exist_ok=True)
    while True:
        base = temporary.free_base_port()
        lock = (locks / str(base)).open("w")
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            lock.close()
            continue
        _port_locks.append(lock)
        return base


def is_alive(pid):
    """A process that has ended, but that nobody has waited for, is not."""
    try:
        os.kill(pid, 0)
        return sys.platform != "linux" or Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


class LiveVenue:
    def __init__(self, directory, settings="", command=CROSSBOOK):
        directory.mkdir(parents=True, exist_ok=True)
        self.data_dir = directory / "venue"
        self.config = directory / "venue.toml"
        self.config.write_text(settings)
        self.base_port = free_base_port()
        self.control = Control(self.data_dir)
        self.command = command
        self.output = ""

    def up(self, *options, check=True):
        """Without a `--start` among the options, a new venue starts at START."""
        is_new = not (self.data_dir / "journal").exists()
        start = ["--start", START] if is_new and not {"--start", "--replay"} & set(options) else []
        fixed = ("--config", self.config, "--base-port", self.base_port)
        done = self.run("up", "--detach", *fixed, *start, *options, check=check)
        self.output = done.stdout
        return done

    def down(self):
        self.control.stop()

    def run(self, *arguments, check=True):
        """A command line, aimed at this venue."""
        arguments = [*map(str, arguments), "--data-dir", str(self.data_dir)]
        if arguments[0] not in _RUN_HERE:
            return crossbook(*arguments, check=check, command=self.command)
        done = CliRunner().invoke(main, arguments, catch_exceptions=False)
        assert not check or done.exit_code == 0, done.output
        return subprocess.CompletedProcess(arguments, done.exit_code, done.stdout, done.stderr)

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json").stdout)

    def status(self):
        return self.control.status()

    def address(self, endpoint):
        host, _, port = self.control.query("status")["endpoints"][endpoint].rpartition(":")
        return host, int(port)

    def pids(self):
        return {process["role"]: process["pid"] for process in self.control.query("status")["processes"]}

    def kill(self, role):
        """Returns when the supervisor has started it again, and every process is ready."""
        roles = self.pids()
        os.kill(roles[role], signal.SIGKILL)

        def is_back():
            ready = {each["role"]: each["pid"] for each in self.control.query("status")["processes"] if each["ready"]}
            return ready.keys() == roles.keys() and ready[role] != roles[role]

        wait_for(is_back)

    def crash(self):
        """Kills every process at once."""
        pids = self.pids().values()
        for pid in pids:
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        wait_for(lambda: not self.is_up())

    def is_up(self):
        return DataDir(self.data_dir).is_in_use()

    def log(self):
        path = self.data_dir / "venue.log"
        return path.read_text() if path.exists() else ""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.is_up():
            self.crash()
        print(self.log())


@contextmanager
def live_venue(directory, settings="", *options):
    """`settings` is TOML text. The venue's log is shown if the test fails."""
    with LiveVenue(directory, settings) as venue:
        venue.up(*options)
        yield venue
