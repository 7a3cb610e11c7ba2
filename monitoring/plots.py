"""Latency plots as inline SVG, in the colours of theme.css."""

import math
from collections.abc import Callable, Mapping, Sequence
from html import escape

_WIDTH, _HEIGHT = 520, 250
_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 490, 28, 226
_COLOURS = ("accent", "bid", "other", "warn", "ask")
_X_LABELS = 6
_MOST_DOTS = 20


def duration(microseconds: float) -> str:
    for unit, size in (("s", 1e6), ("ms", 1e3)):
        if microseconds >= 0.9995 * size:
            return f"{microseconds / size:.3g} {unit}"
    return f"{microseconds:.0f} µs"


def plot(
    lines: Mapping[str, Sequence[tuple[float, float]]],
    label_x: Callable[[float], str],
    log_x: bool = False,
    ceiling: float | None = None,
) -> str:
    """Each line's points are (x, microseconds). The time axis is logarithmic, and `ceiling` is drawn dashed."""
    lines = {name: [point for point in points if point[1] > 0] for name, points in lines.items()}
    every = [point for points in lines.values() for point in points]
    if not every:
        return '<p class="faint">Nothing was answered.</p>'
    warp: Callable[[float], float] = math.log10 if log_x else float
    first, last = min(warp(x) for x, _ in every), max(warp(x) for x, _ in every)
    powers = [math.log10(time) for time in (*(time for _, time in every), *([ceiling] if ceiling else []))]
    low, high = math.floor(min(powers)), math.floor(max(powers)) + 1

    def across(warped: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * ((warped - first) / (last - first) if last > first else 0.5), 1)

    def down(time: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (math.log10(time) - low) / (high - low), 1)

    def rule(time: float, style: str) -> str:
        return f'<line {style} x1="{_LEFT}" x2="{_RIGHT}" y1="{down(time)}" y2="{down(time)}"/>'

    parts = []
    for time in (10.0**power for power in range(low, high + 1)):
        parts += [rule(time, 'class="grid"'), _text(_LEFT - 8, down(time) + 4, duration(time), "end")]
    for warped in dict.fromkeys(first + (last - first) * at / (_X_LABELS - 1) for at in range(_X_LABELS)):
        label = label_x(float(f"{10**warped:.3g}") if log_x else warped)
        parts.append(_text(across(warped), _BOTTOM + 18, label, "middle"))
    if ceiling:
        parts.append(rule(ceiling, 'class="trace ask" stroke-dasharray="4 4"'))
        parts.append(_text(_LEFT + 4, down(ceiling) - 5, f"budget: {duration(ceiling)}", "start"))
    for number, (name, points) in enumerate(lines.items()):
        colour, key = _COLOURS[number % len(_COLOURS)], _LEFT + (_RIGHT - _LEFT) * number / max(len(lines), 4)
        spots = [(across(warp(x)), down(time)) for x, time in points]
        dots = [(key, 8), *(spots if len(spots) <= _MOST_DOTS else ())]
        parts.append(f'<polyline class="trace {colour}" points="{" ".join(f"{x},{y}" for x, y in spots)}"/>')
        parts += [f'<circle class="solid {colour}" r="3" cx="{x}" cy="{y}"/>' for x, y in dots]
        parts.append(_text(key + 8, 12, name, "start"))
    return f'<svg role="img" viewBox="0 0 {_WIDTH} {_HEIGHT}">{"".join(parts)}</svg>'


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(text)}</text>'
