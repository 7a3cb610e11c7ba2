"""The result of a load test: as data, in words, and as one HTML file."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape

from msgspec import Struct

from .load_steps import PERCENTILES, Step
from .plots import duration, plot
from .serving import read_asset

#: Those that start with ">" are numbers.
COLUMNS = (">Asked/s", ">Answered/s", *(f">{name}" for name in PERCENTILES), ">Generator lag", "Verdict")


class Run(Struct, kw_only=True):
    """All the steps against one venue."""

    #: None for a venue that was already running.
    shards: int | None
    steps: list[Step] = []
    #: The highest rate that held, or 0, and what ended the next higher one.
    highest_rate: int = 0
    limit: str | None = None

    @property
    def name(self) -> str:
        return "The running venue" if self.shards is None else f"{self.shards} shard{'s' * (self.shards > 1)}"

    def add(self, step: Step) -> None:
        self.steps.append(step)
        self.highest_rate = max((each.rate for each in self.steps if each.holds), default=0)
        above = [each for each in reversed(self.steps) if each.rate > self.highest_rate]
        self.limit = min(above, key=lambda each: each.rate).limit if above else None

    def best(self) -> Step:
        """The fastest step that held or, if none did, the last."""
        return next(each for each in reversed(self.steps) if each.rate == self.highest_rate or not self.highest_rate)


class Report(Struct, kw_only=True):
    version: int = 1
    #: The build, the machine and the flow.
    conditions: dict[str, object]
    p99_budget_microseconds: float
    runs: list[Run] = []
    reconciled: bool = True


def row_of(step: Step) -> list[str]:
    verdict = "holds" if step.holds else f"too much for the {step.limit}"
    times = [duration(each) for each in (*step.latency.values(), step.generator_lag)]
    return [f"{step.rate:,}", f"{step.achieved_rate:,}", *times, verdict + "; NOT RECONCILED" * bool(step.problems)]


def conclusions(report: Report) -> Iterator[str]:
    for run in report.runs:
        held = f"held {run.highest_rate:,} requests a second" if run.highest_rate else "held no rate"
        yield f"{run.name} {held} with p99 within {duration(report.p99_budget_microseconds)}."
        if run.limit == "generator":
            yield "The generator, not the venue, was the limit there: give it more --clients, or cores of its own."
    steps = [step for run in report.runs for step in run.steps]
    if rejected := sum(step.ledger["rejected"] for step in steps):
        yield f"The venue rejected {rejected:,} requests. Check its clock, its halts and the accounts' rate limits."
    if report.reconciled:
        yield f"All {sum(step.ledger['orders'] for step in steps):,} orders are reconciled."
    yield from (f"Not reconciled at {step.rate:,} a second: {each}." for step in steps for each in step.problems)


def as_html(report: Report) -> str:
    """It needs no script and no other file."""
    facts = [(key.replace("_", " ").capitalize(), str(value)) for key, value in report.conditions.items()]
    cards = [
        f'<section class="wide"><h2>{escape(run.name)}</h2>{_table(COLUMNS, map(row_of, run.steps))}</section>'
        for run in report.runs
    ]
    headlines = "".join(
        f'<section><h2>{escape(run.name)}</h2><span class="big">{run.highest_rate:,}</span> requests a second held'
        f'<br><span class="faint">median {duration(run.best().latency["p50"])},'
        f" p99 {duration(run.best().latency['p99'])}</span></section>"
        for run in report.runs
    )
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Crossbook load test</title><link rel="icon" href="data:,">
<style>{read_asset("theme.css")}{read_asset("report.css")}</style></head>
<body><main><h1 class="wide">Crossbook load test</h1>
<div class="wide headlines">{headlines}</div>
<section class="wide"><h2>Findings</h2>{"".join(f"<p>{escape(line)}</p>" for line in conclusions(report))}
<p class="faint">Latency runs from when a request was due to be sent until its reply was read.</p></section>
{"".join(f"<section><h2>{title}</h2>{svg}</section>" for title, svg in _plots(report))}
<section><h2>Conditions</h2>{_table((), facts)}</section>
{"".join(cards)}
</main></body></html>
"""


def _plots(report: Report) -> Iterator[tuple[str, str]]:
    runs, budget = report.runs, report.p99_budget_microseconds
    by_rate = {run.name: sorted({step.rate: step.latency["p99"] for step in run.steps}.items()) for run in runs}
    yield "p99 by requests a second", plot(by_rate, lambda rate: f"{rate:,.0f}", log_x=True, ceiling=budget)
    names = list(PERCENTILES)
    spectra = {run.name: list(enumerate(run.best().latency.values())) for run in runs}
    yield "Percentiles at the highest rate", plot(spectra, lambda at: names[round(at)])
    timelines = {run.name: [(at / 10, worst) for at, worst in enumerate(run.best().timeline)] for run in runs}
    yield "Worst latency over time, at the highest rate", plot(timelines, lambda seconds: f"{seconds:.1f} s")


def _table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["".join(f"<th>{escape(name.lstrip('>'))}</th>" for name in columns)]
    lines += ["".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows]
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"
