"""Forked processes: the venue's own, and the short-lived ones that write snapshots."""

import ctypes
import gc
import logging
import os
import select
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress

_PR_SET_PDEATHSIG, _PR_SET_NAME = 1, 15
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def fork(name: str, work: Callable[[], object], keep: Iterable[int] = (), bound: bool = True) -> int:
    """Runs `work` in a child that has only the standard descriptors and those in `keep`. Returns its pid.

    It ignores Ctrl-C, which is its parent's to handle. On Linux, a `bound` child dies with its parent.
    """
    parent = os.getpid()
    # The kernel binds a child to the thread that forked it, which may end long before the process.
    bound = bound and threading.current_thread() is threading.main_thread()
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # it uses no other thread's work
            pid = os.fork()
        if pid:
            return pid
        status = 1
        try:
            _become(name, keep, parent if bound else 0)
            work()
            status = 0
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(status)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def bind_to_parent() -> None:
    """On Linux, this process is killed when the thread that started it ends."""
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))


def describe_exit(status: int) -> str:
    """Words for a status from `waitpid`."""
    code = os.waitstatus_to_exitcode(status)
    return f"was killed by signal {-code}" if code < 0 else f"exited with status {code}"


def kill(pid: int) -> None:
    """Ends a child, and waits until it is gone."""
    with suppress(ProcessLookupError, ChildProcessError):
        os.kill(pid, signal.SIGKILL)
        os.waitpid(pid, 0)


def await_exit(pid: int, seconds: float = 1) -> None:
    """For a process that is no child of this one. It waits only on Linux."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError), open(os.pidfd_open(pid), "rb", buffering=0) as process:
            poller = select.poll()
            poller.register(process, select.POLLIN)
            poller.poll(1000 * seconds)


def _become(name: str, keep: Iterable[int], parent: int) -> None:
    gc.freeze()  # the parent's objects must never be finalized here: their descriptors' numbers will be reused
    signal.set_wakeup_fd(-1)
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL if number == signal.SIGTERM else signal.SIG_IGN)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
    if _prctl:
        _prctl(_PR_SET_NAME, name.encode())
    if parent:
        bind_to_parent()
    if parent and os.getppid() != parent:
        os._exit(1)
    _inherited.extend((sys.stdout, sys.stderr, *logging.root.handlers))
    sys.stdout = sys.stderr = open(2, "w", buffering=1, errors="backslashreplace", closefd=False)  # noqa: SIM115
    logging.root.handlers.clear()
    logging.basicConfig(format=f"%(asctime)s {name}: %(message)s", level=logging.INFO)
    start = 3
    for kept in (*sorted(keep), os.sysconf("SC_OPEN_MAX")):
        os.closerange(start, kept)
        start = kept + 1


_inherited: list[object] = []
