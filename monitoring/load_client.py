"""One client of a load test: a real OUCH 4.2 session that sends on a schedule and times every reply."""

import gc
import secrets
import select
import socket
import time
from typing import Final, final

from mypy_extensions import i64

from ..core.clock import SECOND
from ..core.errors import CrossbookError
from ..gateway import soup_packets as packets
from ..gateway.stream import SEQUENCED
from .latencies import Latencies
from .load_flow import Flow
from .load_ledger import PREFIX_SIZE, Ledger
from .load_plan import Job, Outcome

#: A client gives a step up when this many requests await replies, or when it is this far behind its own schedule.
_MOST_AWAITED: Final = 200_000
_MOST_LAG: Final = 5_000_000_000
#: How long the venue may be silent while replies are owed.
PATIENCE_SECONDS: Final = 20
_REQUESTS_A_TURN: Final = 500
_READ_BYTES: Final = 1 << 16
_HEARTBEAT: Final = packets.packet(packets.CLIENT_HEARTBEAT)
_now: Final = time.monotonic_ns


def run_client(job: Job) -> Outcome:
    """Fills the book, keeps to the schedule, and then cancels what it has left."""
    where = f"{job.address[0]}:{job.address[1]}"
    try:
        peer = socket.create_connection(job.address, PATIENCE_SECONDS)
    except OSError as error:
        raise CrossbookError(
            f"no venue answers at {where} ({error.strerror or error}); start one with `crossbook up`"
        ) from None
    gc.disable()
    try:
        return _Client(job, peer).run()
    except OSError as error:
        raise CrossbookError(f"the connection to {where} failed: {error.strerror or error}") from None
    finally:
        gc.enable()
        peer.close()


@final
class _Client:
    def __init__(self, job: Job, peer: socket.socket) -> None:
        self._job = job
        self._peer = peer
        self._ledger = Ledger(secrets.token_hex(PREFIX_SIZE // 2).encode())
        self._flow = Flow(job, self._ledger)
        self._lags = Latencies()
        self._sent: i64 = 0
        self._unsent = bytearray()
        self._unread = b""
        self._sent_at: i64 = _now()
        self._heard_at: i64 = _now()

    def run(self) -> Outcome:
        job, ledger, flow = self._job, self._ledger, self._flow
        self._log_in()
        flow.fill_book(job.start)
        self._drain()
        ledger.start = max(job.start, _now())
        cpu_seconds = time.process_time()
        gave_up = not self._keep_schedule(ledger.start + round(job.seconds * SECOND))
        self._drain()
        cpu_seconds = time.process_time() - cpu_seconds
        flow.clear_book()
        self._drain()
        return Outcome(
            sent=self._sent,
            gave_up=gave_up,
            seconds=max(ledger.answered_at - ledger.start, i64(0)) / SECOND,
            cpu_seconds=cpu_seconds,
            latencies=ledger.latencies.counts(),
            lags=self._lags.counts(),
            worst=ledger.worst,
            ledger=ledger.totals(),
            problems=ledger.problems,
        )

    def _log_in(self) -> None:
        job, peer = self._job, self._peer
        peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        peer.sendall(packets.encode_login(packets.Login(job.user, job.password, sequence=0)))
        self._unread = peer.recv(_READ_BYTES)
        if self._unread[2:3] == bytes([packets.LOGIN_REJECTED]):
            raise CrossbookError(f"the venue refused the user {job.user!r}; give its settings with --config")
        if self._unread[2:3] != bytes([packets.LOGIN_ACCEPTED]):
            raise CrossbookError(f"port {job.address[1]} did not answer a SoupBinTCP login; give the ouch42 port")
        peer.setblocking(False)

    def _keep_schedule(self, end: i64) -> bool:
        flow, ledger = self._flow, self._ledger
        flow.schedule_next()
        while flow.due < end:
            now: i64 = _now()
            if ledger.awaited > _MOST_AWAITED or now - flow.due > _MOST_LAG:
                return False
            last = self._sent + _REQUESTS_A_TURN
            while flow.due <= now and flow.due < end and self._sent < last:
                self._lags.record(now - flow.due)
                self._sent += 1
                flow.write_next()
            self._exchange(min(flow.due, end))
        return True

    def _drain(self) -> None:
        """Until every request is answered and every IOC order has ended, or the venue falls silent."""
        ledger = self._ledger
        self._heard_at = _now()
        while len(ledger.orders) > len(ledger.idle) and _now() - self._heard_at < PATIENCE_SECONDS * SECOND:
            self._exchange(_now() + SECOND)

    def _exchange(self, until: i64) -> None:
        """Sends what the socket will take, and waits for replies, but not past `until`."""
        peer, out, unsent = self._peer, self._flow.out, self._unsent
        now: i64 = _now()
        if now - self._sent_at > SECOND:
            out.write(_HEARTBEAT)
        if len(out):
            unsent.extend(out.getvalue())
            out.truncate(0)
            self._sent_at = now
        if unsent:
            try:  # noqa: SIM105 - a context manager costs as much as the call
                del unsent[: peer.send(unsent)]
            except BlockingIOError:
                pass
        wait = min(max(until - i64(_now()), i64(0)), i64(SECOND))
        if select.select([peer], [peer] if unsent else [], [], float(wait) / SECOND)[0]:
            data = peer.recv(_READ_BYTES)
            if not data:
                raise ConnectionResetError("the venue closed it")
            self._read(self._unread + data, _now())

    def _read(self, data: bytes, now: i64) -> None:
        at: i64 = 0
        while at + 3 <= len(data):
            end = at + 2 + (i64(data[at]) << 8 | i64(data[at + 1]))
            if end > len(data):
                break
            if data[at + 2] == SEQUENCED:
                self._ledger.on_reply(data, at + 3, now)
                self._heard_at = now
            at = end
        self._unread = data[at:]
