"""`crossbook run`."""

import sys
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import click

from .options import MAX_SHARDS, config_option, market_option

_ROWS_WORTH_A_BAR = 20_000


@click.command(epilog="Example: crossbook run examples/post_only.csv --explain P")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--format",
    "form",
    type=click.Choice(["table", "jsonl", "csv"], case_sensitive=False),
    default="table",
    show_default=True,
)
@click.option("--shards", type=click.IntRange(0, MAX_SHARDS), default=0, help="Shard processes; 0 runs in this one.")
@config_option
@market_option
@click.option("--until", metavar="TIME", help="End at this time. With no date, on the day of the last row.")
@click.option("--itch", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE", help="Write ITCH 5.0 here.")
@click.option("--explain", "order_id", metavar="ID", help="Tell this order's life instead of printing events.")
def run(
    file: Path,
    form: str,
    shards: int,
    config: Path | None,
    market: Any,
    until: str | None,
    itch: Path | None,
    order_id: str | None,
) -> None:
    """Play a scenario file, CSV or JSON Lines, on a simulated clock."""
    from msgspec import structs

    from ..core.clock import parse_time
    from ..core.errors import InputError
    from ..core.settings.loading import load_settings
    from ..venue.scenarios.event_text import formatter
    from ..venue.scenarios.scenario import play, read_scenario
    from ..venue.simulation import Simulation

    settings = load_settings(config)
    settings = structs.replace(settings, market=market or settings.market)
    scenario = read_scenario(file)
    end = parse_time(until, scenario.end) if until else None
    if itch and itch.exists() and itch.samefile(file):
        raise InputError(f"--itch would overwrite the scenario {file}")
    heading, as_text = formatter(form)
    commands: list[bytes] = []
    with ExitStack() as stack:
        engine = None
        if shards:
            from ..venue.cluster import Cluster

            engine = stack.enter_context(Cluster(shards, settings.live.transport))
        simulation = stack.enter_context(closing(Simulation(settings, engine, scenario.start)))
        if itch:
            from ..feeds.itch_writer import ItchFile

            simulation.taps.append(stack.enter_context(closing(ItchFile(itch))).on_events)
        if order_id is None:
            sys.stdout.write(heading)
        else:
            simulation.command_taps.append(commands.append)
        is_quiet = len(scenario.rows) < _ROWS_WORTH_A_BAR or not sys.stderr.isatty()
        is_quiet = is_quiet or (order_id is None and sys.stdout.isatty())
        bar = click.progressbar(length=len(scenario.rows), file=sys.stderr, hidden=is_quiet, update_min_steps=1000)
        stack.enter_context(bar)
        for events in play(scenario, simulation, end, None if is_quiet else lambda: bar.update(1)):
            if events and order_id is None:
                sys.stdout.write(as_text(events))
    if order_id is not None:
        from ..venue.scenarios.explain import explain

        click.echo("\n".join(explain(commands, order_id)))
