"""What the sequencer and the processes that join it say on a link."""

from typing import Final

from msgspec import Struct

from ..core.settings.model import Settings

PROTOCOL_VERSION: Final = 1

#: A joiner's first message: the protocol version, and a `Hello`.
HELLO: Final = 1
#: The cause as text.
REFUSED: Final = 2
#: To a shard: 1 if it speaks for the whole venue, and its state. To a follower or a standby: a `Welcome`.
#: To a gateway: the path of the snapshot to start from, if there is one.
WELCOME: Final = 3
#: A batch. To a shard, which answers each with EVENTS; to a standby; or from the router or a gateway.
#: A gateway gives the number of the last command by its own count.
COMMANDS: Final = 4
#: A batch that a shard has answered in an earlier life. Its EVENTS are empty.
CATCH_UP: Final = 5
#: A batch. From a shard, the number is its next timer's time. To a gateway, its last command answered, or 0.
EVENTS: Final = 6
#: From a follower, how many bytes of payload it has handled. From a standby, the last command in its journal.
ACK: Final = 7
#: The live clock's time, and its speed as text.
CLOCK: Final = 8
#: The follower has caught up with all that it wrote in earlier lives. To a gateway, which is then to listen: the time,
#: the log's last number and the sessions in use.
LIVE: Final = 9
#: Asks for the state after the command with this number. PARTs answer, then an empty PART.
SNAPSHOT: Final = 10
PART: Final = 11
#: The snapshot with this number could not be taken, or (BAD_SNAPSHOT) restored. The cause as text.
NO_PART: Final = 12
BAD_SNAPSHOT: Final = 13
#: The venue is stopping cleanly, and the follower or gateway has had every event.
END: Final = 14

# Between the sequencer and a gateway only
#: It has restored its share: how many reports had been numbered, and its sessions' numbers.
RESTORED: Final = 15
#: The symbols listed since the last such message.
SYMBOLS: Final = 16
#: It is to write no commands until RELEASE, which has the time. HELD answers HOLD, LIVE and END, behind its commands.
HOLD: Final = 17
HELD: Final = 18
RELEASE: Final = 19
#: Asks for a block of order references, or gives the start of one.
LOAN: Final = 20
#: A question's name and arguments, or the answer to the oldest.
QUERY: Final = 21
#: Its sessions' commands from a journal, just before their events.
RECALL: Final = 22

STANDBY: Final = "standby"
#: The role that a promoted standby names when it calls on its old primary.
SUCCESSOR: Final = "successor"


class Hello(Struct, frozen=True):
    role: str
    #: The last command in a standby's journal, and the checksum of its batch.
    seq: int = 0
    checksum: int = 0
    #: How many promotions its journal has been through.
    epoch: int = 0


class Welcome(Struct, frozen=True):
    settings: Settings
    #: The snapshot that a follower starts from, with the symbols that were listed then and its own part.
    seq: int = 0
    symbols: tuple[str, ...] = ()
    state: bytes = b""
    #: For a standby, the commands that are set aside.
    quarantined: tuple[int, ...] = ()
    epoch: int = 0
