import struct

import pytest
from librt.strings import BytesWriter

from crossbook.core.records import write_start


@pytest.mark.parametrize("words", [(1, 2, 3, 4, 5), (-113, -1, 0, 2**63 - 1, -(2**63))])
def test_a_record_starts_whole_wherever_its_buffer_must_grow(words):
    for size in range(1100):
        out = BytesWriter()
        for _ in range(size):
            out.append(7)
        write_start(out, *words)
        assert out.getvalue() == bytes([7] * size) + struct.pack("<5q", *words)
