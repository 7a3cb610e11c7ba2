import random

import pytest
from support.shared import shared_file

from crossbook.core.errors import InputError
from crossbook.core.operations import Security
from crossbook.feeds.symbol_files import read_symbol_file

OTHER = """\
ACT Symbol|Security Name|Exchange|CQS Symbol|ETF|Round Lot Size|Test Issue|NASDAQ Symbol
ONE.W|One Inc. Warrants to purchase stock|N|ONE.WS|N|10|N|ONE+
TWO|Two Index Fund|P|TWO|Y|100|Y|TWO
File Creation Time: 0721202521:33|||||||
"""
LISTED = [
    Security(symbol="ONE+", listing="NYSE", round_lot=10, kind="warrant"),
    Security(symbol="TWO", listing="ARCA", kind="etp", test_issue=True),
]


@pytest.mark.parametrize(("name", "count"), [("nasdaqlisted.txt", 4973), ("otherlisted.txt", 6606)])
def test_nasdaqs_own_directories(name, count):
    assert len({security.symbol for security in read_symbol_file(shared_file(f"data/symbols/{name}"))}) == count


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text", [OTHER, "My symbols\r\n\r\n" + OTHER.lower().replace("|", ";")], ids=["clean", "saved"]
)
def test_however_it_was_saved(text, encoding, tmp_path):
    (tmp_path / "symbols").write_bytes(text.encode(encoding))
    assert read_symbol_file(tmp_path / "symbols") == LISTED


def test_a_bad_value_is_placed(tmp_path):
    (tmp_path / "symbols").write_text(OTHER.replace("|10|", "|ten|"))
    with pytest.raises(InputError, match=r"line 2: Round Lot Size is a whole number .* got 'ten'"):
        read_symbol_file(tmp_path / "symbols")


def test_no_damaged_file_causes_a_crash(tmp_path):
    draw, refused = random.Random(1), 0
    for _ in range(500):
        data = bytearray(OTHER.encode())
        data[draw.randrange(len(data))] = draw.choice((draw.randrange(256), *b'|"\n\0'))
        (tmp_path / "symbols").write_bytes(data)
        try:
            assert all(security.round_lot > 0 for security in read_symbol_file(tmp_path / "symbols"))
        except InputError:
            refused += 1
    assert 0 < refused < 500
