"""What a live venue is doing now, for `crossbook top`."""

import time
from typing import Any

import msgspec

from ...core.clock import SECOND, format_time
from ...monitoring.readings import Interval, Reading
from ...transport.samples import Sample
from ..live.control import Control

_RATES = ("commands", "trades", "rejects", "child_orders", "stalls", "journal_bytes")
_QUANTILES = {"p50": 0.5, "p99": 0.99, "p99.9": 0.999}


def read_metrics(control: Control) -> Reading:
    return Reading(msgspec.convert(control.ask("monitor", "metrics"), list[Sample]), time.monotonic())


def describe_activity(interval: Interval) -> dict[str, Any]:
    now = interval.after
    stages = {
        stage: ("stage_latency_seconds", {"stage": stage}) for stage in now.values_of("stage", "stage_latency_seconds")
    }
    return {
        "time": format_time(now.total("venue_time_seconds")),
        "taking_orders": bool(now.total("taking_orders")),
        "clients": now.total("session_clients"),
        "halted_symbols": now.total("halted_symbols"),
        "per_second": {name: round(interval.rate(f"{name}_total")) for name in _RATES},
        "latency_microseconds": {
            stage: {key: interval.microseconds(fraction, name, **labels) for key, fraction in _QUANTILES.items()}
            for stage, (name, labels) in ({"request_to_reply": ("order_latency_seconds", {})} | stages).items()
        },
        "processes": [_process(interval, role) for role in now.values_of("process", "restarts_total")],
    }


def _process(interval: Interval, role: str) -> dict[str, Any]:
    now, is_shard = interval.after, role.startswith("shard-")
    commands = interval.rate("shard_commands_total", shard=role.removeprefix("shard-"))
    return {
        "role": role,
        "cpu_percent": round(100 * interval.rate("process_cpu_seconds_total", process=role) / SECOND),
        "memory_bytes": now.total("process_resident_memory_bytes", process=role),
        "commands_per_second": round(commands) if is_shard else None,
        "backlog_bytes": max(now.total("ring_depth_bytes", peer=role), now.total("follower_lag_bytes", follower=role)),
        "restarts": now.total("restarts_total", process=role),
    }
