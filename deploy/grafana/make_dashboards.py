"""Writes dashboards/*.json. Run it after a change: python deploy/grafana/make_dashboards.py"""

import re
from pathlib import Path

from grafana_foundation_sdk.builders import common, dashboard, heatmap, prometheus, stat, timeseries
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import common as options
from grafana_foundation_sdk.models import dashboard as models
from grafana_foundation_sdk.models.heatmap import HeatmapColorMode
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

Panel = stat.Panel | timeseries.Panel | heatmap.Panel

SOURCE = models.DataSourceRef(type_val="prometheus", uid="${source}")
QUANTILES = {"p50": 0.5, "p90": 0.9, "p99": 0.99, "p99.9": 0.999}


def series(name: str, match: str = "") -> str:
    return f'crossbook_{name}{{instance="$instance"{match and f", {match}"}}}'


def total(name: str, by: str = "", match: str = "") -> str:
    return f"sum{by and f' by ({by}) '}({series(name, match)})"


def rate(name: str, by: str = "", match: str = "") -> str:
    return f"sum{by and f' by ({by}) '}(rate({series(name, match)}[$__rate_interval]))"


def quantile(fraction: float, name: str, by: str = "", match: str = "") -> str:
    return f"histogram_quantile({fraction}, {rate(f'{name}_bucket', f'le, {by}' if by else 'le', match)})"


def stage(name: str) -> dict[str, str]:
    return {key: quantile(each, "stage_latency_seconds", match=f'stage="{name}"') for key, each in QUANTILES.items()}


def query(expression: str, legend: str = "", ref: str = "A") -> prometheus.Dataquery:
    return prometheus.Dataquery().datasource(SOURCE).expr(expression).legend_format(legend).ref_id(ref)


def number(title: str, unit: str, expression: str) -> stat.Panel:
    panel = stat.Panel().title(title).unit(unit).datasource(SOURCE).with_target(query(expression)).span(4).height(4)
    latest = common.ReduceDataOptions().calcs(["lastNotNull"])
    return panel.reduce_options(latest).color_mode(options.BigValueColorMode.NONE)


def graph(title: str, unit: str, lines: str | dict[str, str]) -> timeseries.Panel:
    """`lines` is an expression for each legend, or one expression whose `by` label is the legend."""
    if isinstance(lines, str):
        label = re.search(r"by \((?:le, )?(\w+)\)", lines)
        lines = {f"{{{{{label[1]}}}}}" if label else title: lines}
    panel = timeseries.Panel().title(title).unit(unit).datasource(SOURCE).span(12).height(8).fill_opacity(8)
    panel.legend(common.VizLegendOptions().show_legend(True).placement(options.LegendPlacement.BOTTOM))
    panel.tooltip(common.VizTooltipOptions().mode(options.TooltipDisplayMode.MULTI))
    for ref, (legend, expression) in zip("ABCDEFGH", lines.items(), strict=False):
        panel.with_target(query(expression, legend, ref))
    if unit == "s":
        return panel.scale_distribution(common.ScaleDistributionConfig().type(options.ScaleDistribution.LOG).log(10))
    return panel.min(0)


def overview() -> list[Panel]:
    counts = {"commands": "commands_total", "trades": "trades_total", "rejects": "rejects_total"}
    return [
        number("Taking orders", "bool_yes_no", total("taking_orders")),
        number("Commands", "ops", rate("commands_total")),
        number("Trades", "ops", rate("trades_total")),
        number("Reply time, p99", "s", quantile(0.99, "order_latency_seconds")),
        number("Halted symbols", "short", total("halted_symbols")),
        number("Restarts", "short", total("restarts_total")),
        graph("Commands, trades and rejects", "ops", {legend: rate(name) for legend, name in counts.items()}),
        graph("Request to reply", "s", {key: quantile(q, "order_latency_seconds") for key, q in QUANTILES.items()}),
        graph("Requests by protocol", "ops", rate("session_messages_total", "protocol", 'direction="in"')),
        graph(
            "Clients", "short", {"{{protocol}}": total("session_clients", "protocol"), "itch": total("itch_clients")}
        ),
        graph("Rejects by reason", "ops", rate("rejects_by_reason_total", "reason")),
        graph("Symbols that are not trading", "short", total("halted_symbols", "state")),
        graph("Processor, in cores", "short", rate("process_cpu_seconds_total", "process")),
        graph("Memory", "bytes", total("process_resident_memory_bytes", "process")),
    ]


def latency() -> list[Panel]:
    buckets = query(rate("order_latency_seconds_bucket", "le"), "{{le}}").format(PromQueryFormat.HEATMAP)
    spread = heatmap.Panel().title("Request to reply, all").datasource(SOURCE).with_target(buckets).span(12).height(8)
    spread.calculate(False).y_axis(heatmap.YAxisConfig().unit("s"))
    spread.color(heatmap.HeatmapColorOptions().mode(HeatmapColorMode.SCHEME).scheme("Blues").steps(64))
    lags = {name: total(f"{name}_lag_commands") for name in ("journal", "standby")}
    return [
        graph("Request to reply", "s", {key: quantile(q, "order_latency_seconds") for key, q in QUANTILES.items()}),
        spread,
        graph("Median by stage", "s", quantile(0.5, "stage_latency_seconds", "stage")),
        graph("p99 by stage", "s", quantile(0.99, "stage_latency_seconds", "stage")),
        graph("Journal write, with its sync if that is on", "s", stage("journal")),
        graph("Journal traffic", "Bps", rate("journal_bytes_total")),
        graph("Commands not yet in the journal, or at the standby", "short", lags),
        graph("Commands that a recovery would replay", "short", total("commands_since_snapshot")),
    ]


def shards() -> list[Panel]:
    loads = rate("shard_commands_total", "shard")
    return [
        graph("Commands by shard", "ops", loads),
        graph("Balance: the busiest shard over the mean", "short", {"ratio": f"max({loads}) / avg({loads})"}),
        graph("Matching, p99", "s", quantile(0.99, "stage_latency_seconds", "process", 'stage="match"')),
        graph("To the shards and back", "s", stage("shard_round_trip")),
        graph("Ring depth", "bytes", total("ring_depth_bytes", "peer")),
        graph("Stalls: a full pipeline pushed back", "ops", rate("stalls_total")),
        graph("Followers' lag", "bytes", total("follower_lag_bytes", "follower")),
        graph("Restarts", "short", total("restarts_total", "process")),
    ]


def routing() -> list[Panel]:
    def filled(by: str) -> str:
        return f"{total('away_filled_shares_total', by)} / {total('routed_shares_total', by)}"

    return [
        number("Child orders", "ops", rate("child_orders_total")),
        number("Shares routed", "short", total("routed_shares_total")),
        number("Filled", "percentunit", filled("")),
        number("Child orders away now", "short", total("open_child_orders")),
        number("Markets under self-help", "short", f"sum(1 - {series('venue_up')})"),
        number("Error positions", "short", total("error_positions")),
        graph("Child orders by option", "ops", rate("child_orders_total", "route")),
        graph("Child orders by market", "ops", rate("child_orders_total", "venue")),
        graph("Share filled so far, by option", "percentunit", filled("route")),
        graph("Share filled so far, by market", "percentunit", filled("venue")),
        graph("Shares filled a second, by market", "short", rate("away_filled_shares_total", "venue")),
        graph("Markets in use", "bool_yes_no", total("venue_up", "venue")),
    ]


def as_json(name: str, panels: list[Panel]) -> str:
    instances = dashboard.QueryVariable("instance").label("Venue").datasource(SOURCE)
    instances.query("label_values(crossbook_build_info, instance)").refresh(
        models.VariableRefresh.ON_TIME_RANGE_CHANGED
    )
    others = dashboard.DashboardLink("Crossbook").type(models.DashboardLinkType.DASHBOARDS).tags(["crossbook"])
    board = dashboard.Dashboard(f"Crossbook {name}").uid(f"crossbook-{name}").tags(["crossbook"])
    board.refresh("5s").time("now-15m", "now").tooltip(models.DashboardCursorSync.CROSSHAIR)
    board.link(others.include_vars(True).keep_time(True))
    board.with_variable(dashboard.DatasourceVariable("source").label("Prometheus").type("prometheus"))
    board.with_variable(instances)
    for place, panel in enumerate(panels, 1):
        board.with_panel(panel.id(place))
    return JSONEncoder(sort_keys=True, indent=1).encode(board.build()) + "\n"


def dashboards() -> dict[str, str]:
    return {f"{make.__name__}.json": as_json(make.__name__, make()) for make in (overview, latency, shards, routing)}


if __name__ == "__main__":
    for file, text in dashboards().items():
        (Path(__file__).parent / "dashboards" / file).write_text(text)
