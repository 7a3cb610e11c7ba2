"""`crossbook bench`."""

import click

from .options import json_option, print_json, print_table


@click.command(epilog="Example: crossbook bench engine gateway --quick")
@click.argument("areas", nargs=-1)
@click.option("--quick", is_flag=True, help="Smaller sizes and fewer rounds.")
@click.option("--all", "every_area", is_flag=True, help="Every area. It takes many minutes and several GB.")
@json_option
def bench(areas: tuple[str, ...], quick: bool, every_area: bool, as_json: bool) -> None:
    """Measure Crossbook beside its baselines in one run.

    With no AREAS it measures the engine and the gateway. The baselines come with crossbook[bench].
    """
    import os
    import platform

    from ..core.build import IS_COMPILED
    from ..venue.bench import measuring as benchmarks

    known = benchmarks.areas()
    if unknown := [area for area in areas if area not in known]:
        raise click.BadParameter(f"{unknown[0]!r} is not one of {', '.join(known)}", param_hint="AREAS")
    mode = "compiled" if IS_COMPILED else "NOT compiled, and so many times slower"
    click.echo(f"Python {platform.python_version()}, {os.cpu_count()} cores, {mode}", err=True)
    results = []
    for area in known if every_area else areas or ("engine", "gateway"):
        click.echo(f"Measuring {area}...", err=True)
        figures = benchmarks.run_area(area, quick)
        results += [{"area": area, **each._asdict(), "ratio": each.ratio} for each in figures]
        if not as_json:
            rows = [
                (
                    name,
                    _shown(value),
                    unit,
                    baseline,
                    _baseline(baseline, beside),
                    beside and f"{value / beside:.2f}",
                    note,
                )
                for name, value, unit, baseline, beside, note in figures
            ]
            print_table((area, ">value", "unit", "beside", ">value", ">ratio", "note"), rows)
    if as_json:
        print_json({"compiled": IS_COMPILED, "cores": os.cpu_count(), "figures": results})


def _baseline(name: str | None, value: float | None) -> str | None:
    return name and ("not installed" if value is None else _shown(value))


def _shown(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
