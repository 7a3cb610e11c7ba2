import pytest

from crossbook.core.errors import InputError
from crossbook.core.settings.loading import load_settings
from crossbook.router.options import plans


def routing(tmp_path, text):
    path = tmp_path / "venue.toml"
    path.write_text(text)
    return load_settings(path).routing


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[routing.tables]\nFAST = ["BX"]', "'FAST' has no routing table"),
        ('[routing.tables]\nSCAN = ["MARS"]', "'MARS' is not a venue"),
        ('[routing.tables]\nSCAN = ["BX", "BX"]', "the table of SCAN has BX twice"),
        ('[routing.tables]\nMOPP = ["DARK1"]', "MOPP routes only to protected quotes"),
        ('[routing.tables]\nQDRK = ["ARCA"]', "QDRK routes only to venues without protected quotes"),
        ('[[routing.venues]]\nname = "NASDAQ"', "not NASDAQ"),
        ('[[routing.venues]]\nname = "A"\n[[routing.venues]]\nname = "A"', "has A twice"),
        ('[[routing.venues]]\nname = "A"\nlatency_ms = 2000', "must be within `timeout_ms`"),
        ('[[routing.venues]]\nname = "A"\nfade_percent = nan', "`fade_percent` must be from 0 to 100"),
        ('[[routing.limits]]\nmpid = "A"\naccount = "B"', "not both"),
        ("[[routing.limits]]\norder_value = -1", "`order_value` must be from 0"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        routing(tmp_path, text)


def test_plans_name_only_the_venues_that_exist(tmp_path):
    options = plans(routing(tmp_path, '[[routing.venues]]\nname = "IEX"'))
    assert {venue for plan in options.values() for step in plan.steps for venue in step.venues} == {"IEX"}
