"""A live venue that lasts as long as a `with` block, for benchmarks and demonstrations."""

import random
import socket
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Self

from ...core.errors import CrossbookError
from ...core.settings.live import PORT_COUNT
from ...transport.processes import bind_to_parent
from .control import Control
from .host import PORTS

_PORTS = range(16_000, 32_000, PORT_COUNT)  # below those that the kernel hands out


def free_base_port() -> int:
    for base in random.SystemRandom().sample(_PORTS, len(_PORTS)):
        try:
            for port in range(base, base + PORT_COUNT):
                socket.create_server(("127.0.0.1", port)).close()
        except OSError:
            continue
        return base
    raise CrossbookError(f"there are no {PORT_COUNT} free ports in a row")


class TemporaryVenue:
    """`settings` is TOML text, and `options` are those of `crossbook up`. It listens on free loopback ports."""

    def __init__(self, settings: str = "", *options: str) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="crossbook-")
        self.data_dir = Path(self._folder.name, "venue")
        self.control = Control(self.data_dir, timeout=300)
        self._base_port = free_base_port()
        config = Path(self._folder.name, "settings.toml")
        config.write_text(settings)
        fixed = ("--data-dir", str(self.data_dir), "--config", str(config), "--base-port", str(self._base_port))
        self._command = [sys.executable, "-m", "crossbook", "up", *fixed, *options]
        self._process: subprocess.Popen[str] | None = None

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
        self._folder.cleanup()

    def address(self, endpoint: str) -> tuple[str, int]:
        return "127.0.0.1", self._base_port + PORTS[endpoint]

    def pids(self) -> dict[str, int]:
        return {process["role"]: process["pid"] for process in self.control.query("status")["processes"]}

    def start(self) -> None:
        """Returns once it takes orders. After `kill`, it recovers."""
        log = Path(self._folder.name, "log")
        with log.open("w") as errors:
            self._process = subprocess.Popen(
                self._command, stdout=subprocess.PIPE, stderr=errors, text=True, preexec_fn=bind_to_parent
            )
        assert self._process.stdout
        if not any(line.startswith("Stop it") for line in self._process.stdout):
            raise CrossbookError(f"the venue did not start: {log.read_text().strip().removeprefix('Error: ')}")

    def kill(self) -> None:
        """Ends it as a crash would."""
        if self._process:
            self._process.kill()
            self._process.communicate()  # until the children have gone too
        self._process = None
