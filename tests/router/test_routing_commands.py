"""Routing through the command line, and the examples of docs/routing.md."""

import json
import re
from pathlib import Path
from random import Random

from support.live import crossbook

from crossbook.core.settings.loading import load_settings

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples/routing.csv"
PAGE = (ROOT / "docs/routing.md").read_text()


def test_the_example_does_what_the_page_says():
    events = map(json.loads, crossbook("run", EXAMPLE, "--format", "jsonl").stdout.splitlines())
    fills = [(each["venue"], each["qty"]) for each in events if each["event"] == "executed" and each["id"] == "R1"]
    assert fills == [("DARK1", 100), ("NASDAQ", 100), ("BZX", 200), ("ARCA", 100), ("EDGX", 200)]
    report = json.loads(crossbook("routes", "report", EXAMPLE, "--json").stdout)
    assert [(row["venue"], row["fill_percent"]) for row in report] == [
        *(("ARCA", 100), ("BZX", 100), ("DARK1", 12.5), ("EDGX", 100))
    ]


def test_the_pages_settings_give_the_same_output_with_any_number_of_shards(tmp_path):
    config, scenario, random = tmp_path / "venue.toml", tmp_path / "day.jsonl", Random(1)
    config.write_text(re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1])
    assert load_settings(config).routing.protection == {"NYSE": True, "POOL": False}
    rows = []
    for number in range(400):
        row = {"time": f"10:00:{number / 1000:06.3f}", "symbol": random.choice(["AAA", "MMM", "ZZZ"])}
        if number % 2:
            route, side = random.choice(["STGY", "SCAN", "TFTY", "DOTI"]), random.choice(["buy", "sell"])
            price = random.choice(["9.98", "10.00", "10.02"])
            rows.append(row | {"id": f"O{number}", "side": side, "qty": 100 + number, "price": price, "route": route})
        else:
            rows.append(
                row | {"action": "away", "venue": random.choice(["NYSE", "POOL"]), "bid": "9.99", "ask": "10.01"}
            )
    scenario.write_text("".join(json.dumps(row) + "\n" for row in rows))
    alone, sharded = (
        crossbook("run", scenario, "--config", config, "--format", "jsonl", "--shards", shards).stdout
        for shards in (0, 2)
    )
    assert alone == sharded
    assert alone.count('"routed"') > 100
