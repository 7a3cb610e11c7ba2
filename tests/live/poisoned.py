"""The command line, with shards that die when they are sent an order named POISON."""

import os

from crossbook.cli.main import main
from crossbook.core.command_layout import ENTER, order_id
from crossbook.core.records import each_record, kind_of
from crossbook.transport import messages
from crossbook.transport.joining import Membership

receive = Membership._on_message


def die_on_poison(self, kind, number, payload):
    commands = each_record(payload) if kind in (messages.COMMANDS, messages.CATCH_UP) else ()
    if any(kind_of(command, 0) == ENTER and order_id(command, 0).startswith(b"POISON") for command in commands):
        os._exit(70)
    receive(self, kind, number, payload)


Membership._on_message = die_on_poison
main()
