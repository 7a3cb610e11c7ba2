"""Admits the processes that join the sequencer: shards, gateways, followers and a standby."""

import logging
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import msgspec

from ..core.errors import CrossbookError
from ..core.settings.model import Settings
from ..transport import messages
from ..transport.link import Link, ignore
from .checkpoints import Checkpoints
from .gateway_pool import GatewayPool
from .lineage import Lineage
from .sequencer import Sequencer
from .shard_keeper import ShardKeeper
from .shipper import Shipper

_log = logging.getLogger(__name__)


@dataclass
class Door:
    settings: Settings
    sequencer: Sequencer
    checkpoints: Checkpoints
    keepers: dict[str, ShardKeeper]
    shipper: Shipper
    lineage: Lineage
    lineage_path: Path
    pool: GatewayPool | None

    def __post_init__(self) -> None:
        for role, keeper in self.keepers.items():
            keeper.on_part = partial(self.checkpoints.on_part, role)
            keeper.on_loss = partial(self.checkpoints.on_shard_loss, role)
        if self.pool:
            self.pool.on_part = self.checkpoints.on_part

    def on_link(self, link: Link) -> None:
        link.on_message = partial(self._on_hello, link)

    def links(self) -> dict[str, Link | None]:
        """By role, for every role that may join."""
        links = {role: keeper.link for role, keeper in self.keepers.items()}
        links |= self.pool.links() if self.pool else {}
        links |= {role: subscriber.link for role, subscriber in self.sequencer.publisher.subscribers.items()}
        return links | ({} if self.settings.live.standby == "none" else {messages.STANDBY: self.shipper.link})

    def tell_time(self) -> None:
        clock = self.sequencer.clock
        speed = b"%r" % (0.0 if clock.paused else clock.speed)
        self.sequencer.publisher.tell_all(messages.CLOCK, clock.now(), speed)
        if self.pool:
            self.pool.tell_all(messages.CLOCK, clock.now(), speed)

    def _on_hello(self, link: Link, kind: int, version: int, payload: bytes) -> None:
        link.on_message = ignore
        if kind != messages.HELLO:
            link.close()  # the last words of a link that has ended
        elif version != messages.PROTOCOL_VERSION:
            _refuse(link, f"it speaks link version {messages.PROTOCOL_VERSION}, not {version}")
        else:
            hello = msgspec.json.decode(payload, type=messages.Hello)
            if hello.role == messages.SUCCESSOR:
                self._yield_to(hello.epoch)
                link.close()
            elif cause := self._obstacle(hello.role):
                _refuse(link, cause)
            elif hello.role in self.keepers:
                self.keepers[hello.role].admit(link, self.checkpoints.latest)
            elif self.pool and hello.role in self.pool.roles:
                self.pool.admit(hello.role, link, self.checkpoints.latest)
            elif hello.role == messages.STANDBY:
                self._admit_standby(link, hello)
            else:
                self._admit_follower(link, hello.role)

    def _obstacle(self, role: str) -> str:
        links = self.links()
        if role not in links:
            return f"it has no place for {role}, only for {', '.join(links)}"
        if holder := links[role]:
            if holder.is_open():
                return f"{role} has joined already"
            holder.close()
            holder.on_close()
        return ""

    def _admit_follower(self, link: Link, role: str) -> None:
        snapshot = self.checkpoints.latest
        welcome = messages.Welcome(self.settings, snapshot.seq, snapshot.manifest.symbols, snapshot.part(role))
        link.send(messages.WELCOME, 0, msgspec.msgpack.encode(welcome))
        self.checkpoints.on_rejoin(role)
        self.sequencer.publisher.admit(role, link, partial(self._from_follower, role))
        self.tell_time()

    def _from_follower(self, role: str, kind: int, number: int, payload: bytes) -> None:
        if kind == messages.COMMANDS:
            self.sequencer.defer(partial(self.sequencer.writer.append, payload))
        else:
            self.checkpoints.on_part(role, kind, number, payload)

    def _admit_standby(self, link: Link, hello: messages.Hello) -> None:
        try:
            reader = self.shipper.reader_for(hello)
        except CrossbookError as error:
            _refuse(link, str(error))
            return
        quarantined = tuple(self.sequencer.quarantined.seqs)
        welcome = messages.Welcome(self.settings, quarantined=quarantined, epoch=self.lineage.epoch)
        link.send(messages.WELCOME, 0, msgspec.msgpack.encode(welcome))
        self.shipper.admit(link, reader)

    def _yield_to(self, epoch: int) -> None:
        if epoch > self.lineage.epoch and self.lineage.state == "primary":
            self.lineage.state = "superseded"
            self.lineage.write(self.lineage_path)
            raise CrossbookError("its standby has been promoted, so this venue has stopped for good")


def _refuse(link: Link, cause: str) -> None:
    _log.warning("a process was refused: %s", cause)
    link.send(messages.REFUSED, 0, cause.encode())
    link.close()
