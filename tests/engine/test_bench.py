import json

from click.testing import CliRunner

from crossbook.cli.main import main


def test_a_benchmark_gives_its_figures_beside_their_baselines():
    result = CliRunner().invoke(main, ["bench", "crosses", "--quick", "--json"], catch_exceptions=False)
    small, large, *_ = json.loads(result.stdout)["figures"]
    assert (small["name"], large["name"]) == ("Closing Cross of 10,000 orders", "Closing Cross of 100,000 orders")
    assert large["ratio"] == large["value"] / small["value"]


def test_an_unknown_area_is_named():
    result = CliRunner().invoke(main, ["bench", "warp"])
    assert result.exit_code == 2
    assert "'warp' is not one of engine" in result.stderr


def test_the_live_benchmark_says_where_the_processor_time_went():
    result = CliRunner().invoke(main, ["bench", "gateway", "--quick", "--json"], catch_exceptions=False)
    figures = {figure["name"]: figure["value"] for figure in json.loads(result.stdout)["figures"]}
    assert {"OUCH in to OUCH out", "processor time: sequencer", "taken by the machine's host"} <= set(figures)
