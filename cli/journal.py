"""Commands for a venue's journal and snapshots."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..core.errors import CrossbookError
from .options import data_dir_option, json_option, print_json

if TYPE_CHECKING:
    from ..venue.tools.audit import Audit


@click.group()
def journal() -> None:
    """Check, read, replay, export or prune the journal. The venue may be up or down.

    \b
    Example:
      crossbook journal verify --data-dir rehearsal
    """


@journal.command()
@data_dir_option
@json_option
def verify(data_dir: Path, as_json: bool) -> None:
    """Check every checksum in the journal and the snapshots. It changes nothing.

    \b
    Example:
      crossbook journal verify
    """
    with _audit(data_dir) as audit:
        found = audit.verify()
    if as_json:
        print_json(found)
    else:
        click.echo(
            f"The journal is sound: commands {found.first_seq:,} to {found.last_seq:,}, up to {found.last_time}."
        )
        if found.torn:
            click.echo(f"It ends with {found.torn}, which `crossbook up` will cut off.")
        for seq, verdict in found.snapshots.items():
            click.echo(f"Snapshot at command {seq:,}: {verdict}.")
    if set(found.snapshots.values()) - {"ok"}:
        raise CrossbookError("a snapshot is bad; `crossbook up` will fall back on an older one")


@journal.command()
@click.option("--from", "first", type=click.IntRange(1), default=1, metavar="SEQ", help="The first command to show.")
@click.option("--to", "last", type=click.IntRange(1), metavar="SEQ", help="The last.")
@click.option("--symbol", metavar="SYMBOL", help="Show only this symbol's commands.")
@data_dir_option
@json_option
def dump(first: int, last: int | None, symbol: str | None, data_dir: Path, as_json: bool) -> None:
    """Print the journal's commands, one a line.

    \b
    Example:
      crossbook journal dump --symbol ZVZZT --from 100
    """
    from msgspec import json

    from ..venue.tools.audit import Audit
    from ..venue.tools.journal_rows import command_rows

    for row in command_rows(Audit(data_dir), first, last):
        if symbol and row.get("symbol") != symbol.upper():
            continue
        if as_json:
            print_json(row)
        else:
            start = f"{row.pop('seq'):>8} {row.pop('time')} {row.pop('command'):<10} {row.pop('symbol', ''):<6}"
            click.echo(" ".join([start, *(f"{key}={json.encode(value).decode()}" for key, value in row.items())]))


@journal.command(name="replay")
@data_dir_option
@json_option
def replay_journal(data_dir: Path, as_json: bool) -> None:
    """Replay the journal, print the state's digest, and compare it with each snapshot's.

    \b
    Example:
      crossbook journal replay
    """
    with _audit(data_dir) as audit:
        found = audit.replay()
    if as_json:
        print_json(found)
    else:
        click.echo(f"Replayed commands {found.from_seq + 1:,} to {found.seq:,}. Digest: {found.digest}")
        for seq, agrees in found.snapshots.items():
            click.echo(f"Snapshot at command {seq:,}: {'the same digest' if agrees else 'A DIFFERENT DIGEST'}.")
    if not all(found.snapshots.values()):
        raise CrossbookError("the replay does not agree with a snapshot")


@journal.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--events", is_flag=True, help="Export what the commands caused, such as executions, by replaying them.")
@data_dir_option
def export(file: Path, events: bool, data_dir: Path) -> None:
    """Write the commands to a .csv or .parquet FILE.

    \b
    Example:
      crossbook journal export day.parquet --events
    """
    from ..venue.tools import journal_rows as rows
    from ..venue.tools.export import export

    with _audit(data_dir) as audit:
        if events:
            count = export(rows.event_rows(audit), rows.EVENT_COLUMNS, file)
        else:
            count = export(rows.command_rows(audit), rows.COMMAND_COLUMNS, file)
    click.echo(f"Wrote {count:,} {'events' if events else 'commands'} to {file}.")


@journal.command()
@click.option("--archive", type=click.Path(file_okay=False, path_type=Path), metavar="DIR", help="Move them here.")
@data_dir_option
def prune(archive: Path | None, data_dir: Path) -> None:
    """Delete the segments that end before the oldest sound snapshot.

    \b
    Example:
      crossbook journal prune --archive /backup/crossbook
    """
    from ..venue.tools.audit import Audit

    count = len(Audit(data_dir).prune(archive))
    click.echo(f"{'Archived' if archive else 'Deleted'} {count:,} segment{'' if count == 1 else 's'}.")


@click.command()
@data_dir_option
@json_option
def snapshot(data_dir: Path, as_json: bool) -> None:
    """Take a snapshot of a live venue now, and print its digest.

    \b
    Example:
      crossbook snapshot
    """
    from ..venue.live.control import Control
    from ..venue.tools.audit import Audit, digest_of

    seq = Control(data_dir, timeout=300).ask("sequencer", "snapshot")
    digest = digest_of(Audit(data_dir).snapshot(seq))
    if as_json:
        print_json({"seq": seq, "digest": digest})
    else:
        click.echo(f"Took a snapshot at command {seq:,}. Digest: {digest}")


@click.command()
@click.argument("order_id", metavar="ID")
@data_dir_option
@json_option
def explain(order_id: str, data_dir: Path, as_json: bool) -> None:
    """Tell the story of an order from the journal, with the rule behind each step.

    ID is the client's own: an OUCH token, a FIX ClOrdID, or the id given to the operator's command.

    \b
    Example:
      crossbook explain ORDER17
    """
    with _audit(data_dir) as audit:
        lines = audit.explain(order_id)
    if as_json:
        print_json({"id": order_id, "story": lines})
    else:
        click.echo("\n".join(lines))


@contextmanager
def _audit(data_dir: Path) -> Iterator["Audit"]:
    """With a progress bar, if the journal is long and somebody is watching."""
    from ..venue.tools.audit import Audit

    audit = Audit(data_dir)
    hidden = audit.size < 1 << 24 or not sys.stderr.isatty()
    with click.progressbar(length=audit.size, file=sys.stderr, hidden=hidden, update_min_steps=1 << 20) as bar:
        audit.on_progress = bar.update
        yield audit
