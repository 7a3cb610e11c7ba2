"""HTTP and a headless browser, for a live venue's monitor."""

import os
import shutil
from contextlib import closing, contextmanager
from http.client import HTTPConnection

import pytest
from prometheus_client.parser import text_string_to_metric_families

_QUIET = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync", "--no-proxy-server", "--disable-dev-shm-usage"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


def tool(name):
    """Skips the test if it is not installed."""
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def fetch(address, path, method="GET"):
    """The status and the text."""
    with closing(HTTPConnection(*address, timeout=30)) as connection:
        connection.request(method, path)
        response = connection.getresponse()
        return response.status, response.read().decode()


def metric(address, name, **labels):
    """The sum over the series that have these labels."""
    families = text_string_to_metric_families(fetch(address, "/metrics")[1])
    samples = (sample for family in families for sample in family.samples if sample.name == f"crossbook_{name}")
    return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())


@contextmanager
def browser(width=1280, height=800):
    webdriver = pytest.importorskip("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = tool("chromium")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in (*_QUIET, f"--window-size={width},{height}", *["--no-sandbox"] * (os.geteuid() == 0)):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(tool("chromedriver"))) as driver:
        yield driver
