"""Whether a settings file, and this machine, are fit to run a venue."""

import os
import platform
import resource
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

from ...core.build import IS_COMPILED
from ...core.errors import CrossbookError
from ...core.release import version
from ...core.settings.live import Live
from ...core.settings.model import Settings
from ...gateway.accounts import Accounts
from ..bootstrap import configuration, securities
from ..live.data_dir import DataDir
from ..live.launch import check_ports
from ..live.plan import FOLLOWERS, Plan

_GIB = 1 << 30
_LITTLE_DISK, _NO_DISK = 5 * _GIB, 128 << 20
_OTHER_BUSY_PROCESSES = 2  # the sequencer and the feed


class Finding(NamedTuple):
    check: str
    verdict: Literal["ok", "warning", "error"]
    detail: str


def summarize_settings(settings: Settings) -> dict[str, Any]:
    """Raises what `up` would about the settings themselves."""
    configuration(settings)
    return {
        "market": settings.market,
        "symbols": len(securities(settings, defaults=True)),
        "accounts": len(list(Accounts(settings))),
        "away_markets": len(settings.routing.venues),
        "shards": settings.live.shards,
        "address": f"{settings.live.host}:{settings.live.base_port}",
    }


def examine(settings: Settings, data: DataDir) -> Iterator[Finding]:
    build = f"Crossbook {version()} on Python {platform.python_version()}"
    if IS_COMPILED:
        yield Finding("build", "ok", f"{build}, compiled")
    else:
        yield Finding("build", "warning", f"{build}, not compiled and many times slower; `pip install .` compiles it")
    yield _cores(settings.live)
    yield _shared_memory(settings.live)
    yield _disk(data.path)
    yield _open_files(settings)
    yield _ports(Plan(settings, data))


def _cores(live: Live) -> Finding:
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else set(range(os.cpu_count() or 1))
    for role, core in live.pin.items():
        if core not in cores and role not in live.remote:
            return Finding("cores", "error", f"live.pin puts {role} on core {core}, which is not available")
    wanted = len(set(live.shard_roles) - set(live.remote)) + live.gateways + _OTHER_BUSY_PROCESSES
    if len(cores) < wanted:
        return Finding("cores", "warning", f"{len(cores)}; under load, {wanted} processes would each use one")
    return Finding("cores", "ok", f"{len(cores)}, for {wanted} busy processes")


def _shared_memory(live: Live) -> Finding:
    """Rings have no name, so they come out of ordinary memory, and the size of /dev/shm does not matter."""
    size = 2 * live.ring_bytes * (live.gateways + (live.shards + len(FOLLOWERS) if live.transport == "ring" else 0))
    detail = f"the rings take {size / 2**20:,.0f} MiB"
    with suppress(OSError, ValueError):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        return Finding("shared memory", "ok" if size < memory / 2 else "error", f"{detail} of {memory / _GIB:,.1f} GiB")
    return Finding("shared memory", "ok", detail)


def _disk(path: Path) -> Finding:
    nearest = next(each for each in (path, *path.parents) if os.path.exists(each))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        return Finding("disk", "error", f"{nearest} is not a directory that can be written")
    free = shutil.disk_usage(nearest).free
    detail = f"{free / _GIB:,.1f} GiB free for {path}"
    return Finding("disk", "error" if free < _NO_DISK else "warning" if free < _LITTLE_DISK else "ok", detail)


def _open_files(settings: Settings) -> Finding:
    limit, wanted = resource.getrlimit(resource.RLIMIT_NOFILE)[1], 4 * settings.gateways.max_connections
    if 0 <= limit < wanted:
        return Finding("open files", "warning", f"the limit is {limit:,}; full order-entry ports would need {wanted:,}")
    return Finding("open files", "ok", f"the limit is {limit:,}" if limit >= 0 else "no limit")


def _ports(plan: Plan) -> Finding:
    try:
        if plan.data.is_in_use():
            return Finding("ports", "ok", f"not tried, because a venue is running in {plan.data.path}")
        check_ports(plan)
    except CrossbookError as error:
        return Finding("ports", "error", str(error))
    return Finding("ports", "ok", f"free from {plan.settings.live.host}:{plan.settings.live.base_port}")
