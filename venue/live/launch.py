"""Brings a live venue up, in the foreground or detached, or a process that joins one from another host."""

import logging
import os
import resource
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import msgspec

from ...core.errors import CrossbookError, InputError
from ...core.files import read_document, write_document
from ...core.settings.live import Live
from ...core.settings.loading import load_settings
from ...core.settings.model import SETTINGS_VERSION, Settings
from ...sequencer import journal
from ...sequencer.lineage import Lineage
from ...shards.process import ShardProcess
from ...transport import processes
from ...transport.cluster_key import read_key, write_key
from ...transport.joining import Address
from ...transport.lifeline import Lifeline
from .data_dir import DataDir
from .following import FollowerProcess
from .gateway_process import GatewayProcess
from .host import PORTS, Host
from .plan import FOLLOWERS, Plan
from .sequencing import run_sequencer
from .supervisor import Supervisor, Work
from .timekeeping import check_start

#: Takes what there is to tell the operator, once the venue is ready.
OnReady = Callable[[list[str]], None]

_TCP_ENDPOINTS = ("ouch42", "ouch50", "fix", "itch", "glimpse", "metrics", "web", "client", "events", "event_requests")
_MAX_OPEN_FILES = 1 << 16


def choose_settings(data: DataDir, config: Path | None, market: str | None, **live: object) -> Settings:
    """The file's settings or else those of the directory's last run, with the command line's on top."""
    stored = None if config else read_document(data.settings, Settings, SETTINGS_VERSION)
    settings = stored or load_settings(config)
    changes = {key: value for key, value in live.items() if value is not None}
    if config and settings.live.key_file:
        changes.setdefault("key_file", str((config.parent / settings.live.key_file).absolute()))
    if changes.get("shards", settings.live.shards) != settings.live.shards:
        changes["ranges"] = ()
    try:
        table = msgspec.convert(msgspec.structs.asdict(settings.live) | changes, Live)
    except msgspec.ValidationError as error:
        raise InputError(str(error)) from None
    return msgspec.structs.replace(settings, live=table, market=market or settings.market)


def run_venue(plan: Plan, on_ready: OnReady, detach: bool = False, standby_of: tuple[str, int] | None = None) -> None:
    """Returns when the venue has stopped or, with `detach`, when it is ready."""
    check_start(plan.start, plan.speed)
    data, live = plan.data, plan.settings.live
    lock = data.claim()
    try:
        check_ports(plan)
        plan = _prepare(plan, standby_of)
        work: dict[str, Work] = {"sequencer": partial(run_sequencer, plan=plan)}
        work |= dict.fromkeys(live.gateway_roles, lambda lifeline: GatewayProcess(lifeline, plan).run())
        for role in (*live.shard_roles, *FOLLOWERS):
            if role not in live.remote:
                work[role] = _work_of(role, plan.local_address, data)
        endpoints = {name: f"{live.host}:{live.base_port + offset}" for name, offset in PORTS.items()}
        endpoints.pop("cluster")
        endpoints |= {"cluster": "{}:{}".format(*plan.cluster_address)} if live.uses_zmq else {}
        _supervise(partial(Supervisor, data, lock, live, work, endpoints), data, lock, on_ready, detach)
    finally:
        os.close(lock)


def run_joiner(role: str, address: Address, data: DataDir, live: Live, on_ready: OnReady, detach: bool) -> None:
    """Runs one role of a venue that is on another host, under a supervisor of its own."""
    lock = data.claim()
    try:
        work = {role: _work_of(role, address, data)}
        _supervise(partial(Supervisor, data, lock, live, work, {}), data, lock, on_ready, detach)
    finally:
        os.close(lock)


def _work_of(role: str, address: Address, data: DataDir) -> Work:
    def work(lifeline: Lifeline) -> None:
        if role in FOLLOWERS:
            FollowerProcess(lifeline, address, data, _builder(role)).run()
        else:
            ShardProcess(lifeline, address).run()

    return work


def check_ports(plan: Plan) -> None:
    live = plan.settings.live
    wanted = {name: (live.host, live.base_port + PORTS[name]) for name in _TCP_ENDPOINTS}
    for name, (host, port) in (wanted | ({"the cluster": plan.cluster_address} if live.uses_zmq else {})).items():
        try:
            socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "the host is not known"
            raise CrossbookError(f"cannot listen for {name} on {host}:{port}: {cause}") from None


def _prepare(plan: Plan, standby_of: tuple[str, int] | None) -> Plan:
    """Checks the plan against what the data directory holds, and records it there."""
    data, settings = plan.data, plan.settings
    stored = read_document(data.settings, Settings, SETTINGS_VERSION)
    if stored and stored.market != settings.market and journal.segments(data.journal):
        raise InputError(f"{data.path} holds the {stored.market} market; another market needs another --data-dir")
    lineage = Lineage.read(data.lineage)
    if lineage.state == "standby" and not standby_of:
        raise CrossbookError(f"{data.path} is a standby's; start it with --standby-of, and then promote it")
    if lineage.state == "superseded" and not standby_of:
        raise CrossbookError(f"the standby of {data.path} was promoted, so it cannot lead again")
    key_file = Path(settings.live.key_file or data.key)
    try:
        if settings.live.uses_zmq and not (standby_of or settings.live.key_file or key_file.exists()):
            write_key(key_file)
        if settings.live.uses_zmq or standby_of or (lineage.primary and key_file.exists()):
            plan = replace(plan, secret=read_key(key_file))
        if standby_of:
            Lineage(state="standby", epoch=lineage.epoch, primary=standby_of).write(data.lineage)
        if stored != settings:
            write_document(data.settings, settings, SETTINGS_VERSION)
    except OSError as error:
        raise CrossbookError(f"cannot write to {data.path}: {error.strerror}") from None
    return plan


def _supervise(make: Callable[[], Supervisor], data: DataDir, lock: int, on_ready: OnReady, detach: bool) -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(OSError, ValueError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, _MAX_OPEN_FILES)), hard))
    if not detach:
        logging.basicConfig(format="%(asctime)s supervisor: %(message)s", level=logging.INFO)
        make().run(on_ready)
        return
    reader, writer = os.pipe()
    pid = processes.fork("supervisor", partial(_run_detached, make, data, writer), keep=[lock, writer], bound=False)
    os.close(writer)
    with open(reader, "rb") as news:
        try:
            line = news.readline()
        except KeyboardInterrupt:
            os.kill(pid, signal.SIGTERM)
            os.waitpid(pid, 0)
            raise
    word, text = msgspec.json.decode(line or msgspec.json.encode(("error", f"the venue did not start; see {data.log}")))
    if word != "ready":
        os.waitpid(pid, 0)
        raise (InputError if word == "input_error" else CrossbookError)(text)
    on_ready(text)


def _run_detached(make: Callable[[], Supervisor], data: DataDir, pipe: int) -> None:
    def tell(word: str, text: object) -> None:
        with suppress(BrokenPipeError):
            os.write(pipe, msgspec.json.encode((word, text)) + b"\n")

    def on_ready(notes: list[str]) -> None:
        for note in (*notes, "Ready."):
            logging.info("%s", note)
        tell("ready", notes)

    os.setsid()
    sys.stderr.flush()
    with open(os.devnull, "rb") as nothing, data.log.open("ab") as log:
        for source, target in ((nothing, 0), (log, 1), (log, 2)):
            os.dup2(source.fileno(), target)
    try:
        make().run(on_ready)
    except CrossbookError as error:
        logging.error("%s", error)
        tell("input_error" if isinstance(error, InputError) else "error", str(error))


def _builder(role: str) -> Callable[[Host], Any]:
    """Imports a follower only in the process that hosts it."""
    if role == "feed":
        from .market_data import build_feeds

        return build_feeds
    if role == "router":
        from .routing import build_router

        return build_router
    from .observing import build_monitor

    return build_monitor
