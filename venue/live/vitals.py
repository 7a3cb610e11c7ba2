"""How the sequencer is doing: for `crossbook status`, and for the gauges."""

from dataclasses import dataclass
from typing import Any

from ...core.directory import Directory
from ...sequencer.door import Door
from ...transport.counters import Counters


@dataclass
class Vitals:
    door: Door
    directory: Directory
    counters: Counters

    def is_stuck(self) -> bool:
        """Whether commands cannot be answered until something changes."""
        return bool(self.door.sequencer.journal_error or self._awaited())

    def describe(self, state: str) -> dict[str, Any]:
        door, sequencer = self.door, self.door.sequencer
        if sequencer.journal_error:
            state = f"stopped by its journal ({sequencer.journal_error})"
        elif awaited := self._awaited():
            state = f"waiting for {', '.join(awaited)}"
        starts = ["", *sequencer.pipeline.fanout.bounds]
        return {
            "state": state,
            "seq": sequencer.journal.seq,
            "snapshot_seq": door.checkpoints.latest.seq,
            "standby_seq": door.shipper.seq if door.shipper.link else None,
            "symbols": len(self.directory.symbols) - 1,
            "ranges": dict(zip(door.keepers, starts, strict=False)),
            "joined": {role: link is not None for role, link in door.links().items()},
            "quarantined": sorted(sequencer.quarantined.seqs),
        }

    def measure(self) -> None:
        door, sequencer, gauge = self.door, self.door.sequencer, self.counters.gauge
        seq = sequencer.journal.seq
        sequencer.publisher.measure()
        for role, link in door.links().items():
            gauge("link_up", "Whether a process has joined the sequencer.", peer=role).set(link is not None)
            gauge("ring_depth_bytes", "Bytes that a process has yet to take.", peer=role).set(
                link.depth() if link else 0
            )
        for name, help, value in (
            ("taking_orders", "Whether orders are being taken.", sequencer.is_live and not self.is_stuck()),
            ("sequence_number", "The last command in the journal.", seq),
            ("venue_time_seconds", "The venue's clock, as Eastern wall time.", sequencer.writer.time),
            ("pipeline_batches", "Batches sequenced and not yet reported.", len(sequencer.pipeline.batches)),
            ("journal_failing", "Whether the journal cannot be written.", bool(sequencer.journal_error)),
            ("journal_lag_commands", "Commands numbered and not yet journaled.", max(0, sequencer.writer.seq - seq)),
            ("commands_since_snapshot", "What a recovery would replay.", seq - door.checkpoints.latest.seq),
            (
                "standby_lag_commands",
                "Commands that the standby lacks.",
                seq - door.shipper.seq if door.shipper.seq else 0,
            ),
            ("quarantined_commands", "Commands set aside for killing a shard.", len(sequencer.quarantined.seqs)),
        ):
            gauge(name, help).set(value)

    def _awaited(self) -> list[str]:
        door = self.door
        shards = [role for role, keeper in door.keepers.items() if keeper.link is None]
        return shards + (["the standby"] if door.shipper.is_awaited() and not door.shipper.link else [])
