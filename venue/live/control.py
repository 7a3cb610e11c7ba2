"""The operator's end of the control channel."""

import os
import shlex
import time
from typing import Any

import msgspec

from ...core.commands import Command
from ...core.documents import decode_event
from ...core.errors import CrossbookError
from ...core.events import Event
from ...transport.processes import await_exit
from ...transport.requests import UnknownQueryError, ask
from .data_dir import DataDir

_RETRY_SECONDS = 0.02


class Control:
    """Talks to the venue that runs in a data directory. It waits for a process that is being restarted."""

    def __init__(self, data_dir: str | os.PathLike[str], timeout: float = 30) -> None:
        self._data = DataDir(data_dir)
        self._timeout = timeout

    def submit(self, command: Command) -> list[Event]:
        """Sequences a command as the operator's, and returns what it caused."""
        events = self.ask("sequencer", "submit", command=command)
        return [decode_event(msgspec.json.encode(event)) for event in events]

    def query(self, name: str, /, **arguments: object) -> Any:
        """Asks whichever process has a query of that name."""
        roles = dict.fromkeys(["supervisor", *sorted(path.stem for path in self._data.run.glob("*.sock"))[::-1]])
        for role in roles:
            try:
                return self.ask(role, name, **arguments)
            except UnknownQueryError:
                continue
        raise UnknownQueryError(f"no process of the venue in {self._data.path} answers the query {name!r}")

    def ask(self, role: str, name: str, /, **arguments: object) -> Any:
        deadline = time.monotonic() + self._timeout
        while True:
            try:
                return ask(self._data.control(role), name, arguments, self._timeout)
            except (FileNotFoundError, NotADirectoryError, ConnectionRefusedError, BlockingIOError):
                self._require_venue()
                if role == "sequencer" and self._is_remote_part():
                    cause = "holds only a remote shard or router; use the data directory of the venue itself"
                    raise CrossbookError(f"{self._data.path} {cause}") from None
                if time.monotonic() > deadline:
                    raise CrossbookError(f"the {role} in {self._data.path} is not answering") from None
                time.sleep(_RETRY_SECONDS)
            except PermissionError:
                raise CrossbookError(f"the venue in {self._data.path} belongs to another user") from None
            except OSError:
                raise CrossbookError(f"the {role} gave no answer; what was asked may still be carried out") from None

    def status(self) -> dict[str, Any]:
        """The supervisor's view, and the sequencer's if it answers at once."""
        status: dict[str, Any] = self.ask("supervisor", "status")
        if any(process["role"] == "sequencer" for process in status["processes"]):
            try:
                news = ask(self._data.control("sequencer"), "state", {}, timeout=2)
            except OSError:
                news = {"state": "recovering"}
            status = news | status if status["state"] == "stopping" else status | news
        return status

    def promote(self) -> int:
        """Returns the last command that the standby had, once every process has opened its ports."""
        seq: int = self.ask("sequencer", "promote")
        deadline = time.monotonic() + self._timeout
        while (status := self.status())["state"] != "running" or not all(each["ready"] for each in status["processes"]):
            if time.monotonic() > deadline:
                raise CrossbookError(f"the standby was promoted, but it is still {status['state']}")
            time.sleep(_RETRY_SECONDS)
        return seq

    def stop(self) -> None:
        """Returns when every process has ended."""
        supervisor = self.ask("supervisor", "down")
        while self._data.is_in_use():
            time.sleep(_RETRY_SECONDS)
        await_exit(supervisor)  # the kernel frees its lock a moment before it has ended

    def _is_remote_part(self) -> bool:
        try:
            return not ask(self._data.control("supervisor"), "status", {}, self._timeout)["endpoints"]
        except OSError:
            return False

    def _require_venue(self) -> None:
        if not self._data.is_in_use():
            start = f"crossbook up --detach --data-dir {shlex.quote(str(self._data.path))}"
            raise CrossbookError(f"no venue is running in {self._data.path}; start one with `{start}`")
