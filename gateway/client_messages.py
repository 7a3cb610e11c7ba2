"""What `crossbook.Client` and its endpoint say to each other, inside SoupBinTCP.

A request is a version, a tag that is unique for the day, and a command as JSON. Each message of the stream is a
kind and a body.
"""

from typing import Final

REQUEST: Final = b"1"
TAG_SIZE: Final = 20

#: An event as JSON, or the last part of one.
EVENT: Final = b"e"
#: A part of an event that is too long for one packet.
PART: Final = b"p"
PART_SIZE: Final = 60_000
#: A request's tag: its events have all been sent. If it could not be read, the cause follows.
DONE: Final = b"d"
