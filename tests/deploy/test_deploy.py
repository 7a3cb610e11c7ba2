"""No container is started. The commands in the files are run here instead, on loopback and in temporary folders."""

import json
import re
import runpy
import shlex
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlencode

import pytest
from support.live import CROSSBOOK, crossbook, free_base_port, wait_for
from support.web import fetch, metric, tool

from crossbook.transport.cluster_key import write_key
from crossbook.venue.live.control import Control
from crossbook.venue.live.host import PORTS

yaml = pytest.importorskip("yaml")

DEPLOY = Path(__file__).parents[2] / "deploy"
ALERTS = yaml.safe_load((DEPLOY / "prometheus/alerts.yml").read_text())["groups"][0]["rules"]


def check(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@contextmanager
def running(*command):
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()
            process.communicate()


def answers(address, path):
    with suppress(OSError):
        return fetch(address, path)[0] == 200


class Site:
    """Stands in for a container's paths, names and ports."""

    def __init__(self, folder, settings, monkeypatch):
        self.folder, self.port = folder, free_base_port()
        self.metrics = ("127.0.0.1", self.port + PORTS["metrics"])
        settings = settings.replace("0.0.0.0", "127.0.0.1").replace("[live]\n", f"[live]\nbase_port = {self.port}\n")
        (folder / "venue.toml").write_text(settings)
        monkeypatch.setenv("CROSSBOOK_DATA_DIR", str(folder / "data"))

    def local(self, text):
        text = text.replace("/etc/crossbook", str(self.folder))
        return re.sub(r"[\w.-]+:150(\d\d)", lambda found: f"127.0.0.1:{self.port + int(found[1])}", text)

    def run(self, arguments):
        return running(*CROSSBOOK, *map(self.local, arguments))


def dashboard_queries():
    boards = [json.loads(path.read_text()) for path in sorted(DEPLOY.glob("grafana/dashboards/*.json"))]
    assert len(boards) == 4
    return {target["expr"] for board in boards for panel in board["panels"] for target in panel["targets"]}


def test_prometheus_scrapes_the_compose_venue_under_load_and_every_dashboard_query_has_data(tmp_path, monkeypatch):
    program, services = tool("prometheus"), yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    site = Site(tmp_path, (DEPLOY / "venue.toml").read_text(), monkeypatch)
    address = ("127.0.0.1", site.port + 18)
    config = site.local((DEPLOY / "prometheus/prometheus.yml").read_text())
    config = config.replace("alerts.yml", str(DEPLOY / "prometheus/alerts.yml")).replace(": 5s", ": 1s")
    (tmp_path / "prometheus.yml").write_text(config)
    flags = (f"--config.file={tmp_path}/prometheus.yml", f"--storage.tsdb.path={tmp_path}/tsdb", "--log.level=error")

    def has_data(expression):
        expression = expression.replace("$__rate_interval", "1m").replace("$instance", "{}:{}".format(*site.metrics))
        status, text = fetch(address, f"/api/v1/query?{urlencode({'query': expression})}")
        assert status == 200, text
        return any(series["value"][1] != "NaN" for series in json.loads(text)["data"]["result"])

    with (
        running(program, *flags, "--web.listen-address={}:{}".format(*address)),
        site.run(services["venue"]["command"]),
    ):
        wait_for(lambda: answers(site.metrics, "/readyz") and answers(address, "/-/ready"))
        check(sys.executable, *map(site.local, services["venue"]["healthcheck"]["test"][2:]))
        wait_for(lambda: len(Control(tmp_path / "data").query("quote", symbol="AAPL")["quotes"]) > 1)
        crossbook("order", "buy", "AAPL", 500, 271, "--route", "SCAN", "--tif", "ioc")
        crossbook("order", "buy", "NOPE", 100, 10, check=False)
        wait_for(lambda: has_data("crossbook_build_info"))
        assert (
            "orders are reconciled" in crossbook(*map(site.local, services["load"]["command"]), "--seconds", 2).stdout
        )
        named = {name for alert in ALERTS for name in re.findall(r"crossbook_\w+", alert["expr"])}
        empty = dashboard_queries() | named | {'up{job="crossbook"} == 1'}

        def all_have_data():
            empty.difference_update([expression for expression in empty if has_data(expression)])
            return not empty

        with suppress(AssertionError):
            wait_for(all_have_data)
        assert empty == set()


def test_promtool_passes_the_configuration_and_a_test_of_every_alert():
    assert "SUCCESS" in check(tool("promtool"), "check", "config", DEPLOY / "prometheus/prometheus.yml")
    assert "SUCCESS" in check(tool("promtool"), "test", "rules", DEPLOY / "prometheus/alerts_test.yml")
    tested = set(re.findall(r"alertname: (\w+)", (DEPLOY / "prometheus/alerts_test.yml").read_text()))
    explained = set(re.findall(r"`(Crossbook\w+)`", (DEPLOY.parent / "docs/operations.md").read_text()))
    assert tested == explained == {alert["alert"] for alert in ALERTS}


def test_the_dashboards_are_what_their_generator_writes():
    pytest.importorskip("grafana_foundation_sdk")
    made = runpy.run_path(str(DEPLOY / "grafana/make_dashboards.py"))["dashboards"]()
    assert made == {path.name: path.read_text() for path in DEPLOY.glob("grafana/dashboards/*.json")}


def test_the_compose_file_fits_its_schema_and_mounts_files_that_exist():
    pytest.importorskip("check_jsonschema")
    check(sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", DEPLOY / "compose.yaml")
    mounted = re.findall(r"- (\./[^:]+):", (DEPLOY / "compose.yaml").read_text())
    assert mounted
    assert [name for name in mounted if not (DEPLOY / name).exists()] == []


def manifests():
    return [each for path in sorted(DEPLOY.glob("kubernetes/*.yaml")) for each in yaml.safe_load_all(path.read_text())]


def test_the_manifests_fit_their_schemas():
    validator = pytest.importorskip("kubernetes_validate.utils")
    assert len([validator.validate(each, validator.latest_version(), strict=True) for each in manifests()]) == 5


def test_the_pods_commands_make_one_venue_that_is_ready_once_its_shards_have_joined(tmp_path, monkeypatch):
    sets = {each["metadata"]["name"]: each["spec"] for each in manifests() if each["kind"] == "StatefulSet"}
    venue, shard = (sets[f"crossbook-{name}"]["template"]["spec"]["containers"][0] for name in ("venue", "shard"))
    assert all(port["containerPort"] == 15000 + PORTS[port["name"]] for port in venue["ports"])
    site = Site(tmp_path, (DEPLOY / "kubernetes/venue.toml.example").read_text(), monkeypatch)
    write_key(tmp_path / "cluster.key")
    probe = venue["readinessProbe"]["httpGet"]["path"]
    with ExitStack() as pods:
        first = pods.enter_context(site.run(venue["args"]))
        wait_for(lambda: answers(site.metrics, "/healthz"))
        assert not answers(site.metrics, probe)
        for number in range(sets["crossbook-shard"]["replicas"]):
            own = {"$(SHARD)": str(number), "/data": str(tmp_path / f"shard-{number}")}
            pods.enter_context(site.run([own.get(argument, argument) for argument in shard["args"]]))
        wait_for(lambda: answers(site.metrics, probe))
        assert "posted" in crossbook("order", "buy", "ZVZZT", 100, "9.99").stdout
        assert metric(site.metrics, "shard_commands_total", shard="1") > 0
        first.terminate()
        assert first.wait() == 0


def test_the_systemd_unit_is_sound_and_its_commands_run(tmp_path, monkeypatch):
    program, unit = tool("systemd-analyze"), (DEPLOY / "systemd/crossbook.service").read_text()
    (tmp_path / "crossbook.service").write_text(unit.replace("/opt/crossbook/bin/crossbook", sys.executable))
    assert "crossbook.service" not in check(program, "verify", tmp_path / "crossbook.service")
    site = Site(tmp_path, crossbook("config", "init", "-").stdout, monkeypatch)
    before, start = (shlex.split(line)[1:] for line in re.findall(r"(?m)^ExecStart\w*=(.*)", unit))
    crossbook(*map(site.local, before))
    with site.run(start) as venue:
        wait_for(lambda: answers(site.metrics, "/readyz"))
    assert venue.returncode == 0
