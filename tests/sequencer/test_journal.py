import errno
import os
import re

import pytest

from crossbook.core.command_writer import CommandWriter
from crossbook.core.errors import CrossbookError
from crossbook.sequencer import journal
from crossbook.sequencer.journal import FRAME_HEADER_SIZE, SEGMENT_HEADER, Journal
from crossbook.sequencer.journal_reader import JournalReader
from crossbook.sequencer.recovery import plan_recovery
from crossbook.sequencer.snapshots import Draft, Manifest

FRAME_SIZE = FRAME_HEADER_SIZE + 2 * 40
ONE_SEGMENT, THREE_FRAMES = 1 << 20, 3 * FRAME_SIZE


def batch(number):
    """Commands 2n + 1 and 2n + 2."""
    writer = CommandWriter(2 * number)
    for _ in range(2):
        writer.last_sale(1, 10_000 + number, 100)
    return writer.take()


def write(directory, count, segment_bytes=ONE_SEGMENT, fsync=False):
    log = Journal(directory, 0, segment_bytes, fsync)
    for number in range(count):
        log.append(batch(number), 2 * number + 2)
    return log


def read(directory, after=0):
    return [frame.batch for frame in JournalReader(directory, after)]


def flip(path, offset):
    data = bytearray(path.read_bytes())
    data[offset] ^= 0x40
    path.write_bytes(data)


def snapshot(directory, seq):
    draft = Draft(directory, Manifest(seq=seq), ["shard-0"])
    draft.add("shard-0", b"state")
    return draft.finish(durable=True).path


@pytest.mark.parametrize("fsync", [False, True])
def test_it_reads_back_from_any_batch_across_segments(tmp_path, fsync):
    write(tmp_path, 10, THREE_FRAMES, fsync)
    assert [journal.first_seq(segment) for segment in journal.segments(tmp_path)] == [1, 7, 13, 19]
    for number in range(11):
        assert read(tmp_path, 2 * number) == [batch(later) for later in range(number, 10)]


def test_a_reader_follows_a_growing_journal(tmp_path):
    log, reader = write(tmp_path, 0, THREE_FRAMES), JournalReader(tmp_path, 0)
    for number in range(8):
        assert reader.next() is None
        log.append(batch(number), 2 * number + 2)
        assert reader.next().batch == batch(number)


def test_a_journal_cut_at_any_byte_keeps_its_whole_records_and_goes_on(tmp_path):
    write(tmp_path, 2)
    (segment,) = journal.segments(tmp_path)
    whole = segment.read_bytes()
    for size in range(len(whole)):
        for other in journal.segments(tmp_path):
            other.unlink()
        segment.write_bytes(whole[:size])
        frames, rest = divmod(size - SEGMENT_HEADER.size, FRAME_SIZE) if size >= SEGMENT_HEADER.size else (0, size)
        found = plan_recovery(tmp_path, tmp_path / "none")
        assert found.seq == 2 * frames
        torn = f"Cut off a torn last record of {rest} bytes in {segment.name} at offset {size - rest}."
        assert found.repair() == ([torn] if rest else [])
        Journal(tmp_path, found.seq, ONE_SEGMENT, False).append(batch(frames), found.seq + 2)
        assert read(tmp_path) == [batch(number) for number in range(frames + 1)]


@pytest.mark.parametrize("tail", [bytes(4096), b"not a frame at all, and longer than a header"])
def test_what_a_power_loss_leaves_after_the_end_is_a_torn_record(tmp_path, tail):
    write(tmp_path, 2)
    with journal.segments(tmp_path)[0].open("ab") as file:
        file.write(tail)
    found = plan_recovery(tmp_path, tmp_path / "none")
    assert (found.seq, found.torn.size) == (4, len(tail))


def test_damage_to_any_byte_before_the_last_record_is_named_and_nothing_changes(tmp_path):
    write(tmp_path, 3)
    (segment,) = journal.segments(tmp_path)
    for offset in range(SEGMENT_HEADER.size, SEGMENT_HEADER.size + 2 * FRAME_SIZE):
        flip(segment, offset)
        damaged = segment.read_bytes()
        start = offset - (offset - SEGMENT_HEADER.size) % FRAME_SIZE
        with pytest.raises(CrossbookError, match=re.escape(f"damaged in segment {segment} at offset {start}:")):
            plan_recovery(tmp_path, tmp_path / "none")
        assert segment.read_bytes() == damaged
        flip(segment, offset)


def test_a_short_segment_that_is_not_the_last_is_damage(tmp_path):
    write(tmp_path, 4, THREE_FRAMES)
    first = journal.segments(tmp_path)[0]
    os.truncate(first, first.stat().st_size - 1)
    with pytest.raises(CrossbookError, match="is damaged in segment"):
        read(tmp_path)


def test_a_missing_segment_is_named(tmp_path):
    write(tmp_path, 10, THREE_FRAMES)
    journal.segments(tmp_path)[1].unlink()
    with pytest.raises(CrossbookError, match="commands 7 to 12 are missing"):
        read(tmp_path)


@pytest.mark.parametrize(("offset", "name"), [(20, "journal"), (22, "record")])
def test_a_newer_format_is_refused_by_name(tmp_path, offset, name):
    write(tmp_path, 1)
    flip(journal.segments(tmp_path)[0], offset)
    with pytest.raises(CrossbookError, match=f"has {name} format version 65; this release reads 1"):
        read(tmp_path)


def test_a_write_that_the_disk_cuts_short_leaves_nothing_and_can_be_tried_again(tmp_path, monkeypatch):
    log, pwrite = write(tmp_path, 1), os.pwrite

    def fill(descriptor, data, offset):
        if len(data) < FRAME_SIZE:
            raise OSError(errno.ENOSPC, "No space left on device")
        return pwrite(descriptor, data[:50], offset)

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(os, "pwrite", fill)
        log.append(batch(1), 4)
    assert plan_recovery(tmp_path, tmp_path / "none").torn is None
    log.append(batch(1), 4)
    assert read(tmp_path) == [batch(0), batch(1)]


def test_pruning_keeps_all_that_a_snapshot_needs_and_archives_the_rest(tmp_path):
    write(tmp_path, 10, THREE_FRAMES)
    assert [journal.first_seq(segment) for segment in journal.prune(tmp_path, 14, tmp_path / "old")] == [1, 7]
    assert read(tmp_path, 14) == [batch(7), batch(8), batch(9)]
    assert read(tmp_path / "old") == [batch(number) for number in range(6)]
    with pytest.raises(CrossbookError, match="commands 1 to 12 are no longer in"):
        read(tmp_path)
    with pytest.raises(CrossbookError, match="exists already"):
        journal.prune(tmp_path, 20, tmp_path)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: flip(path / "shard-0", 2), "its part shard-0 does not match its checksum"),
        (lambda path: (path / "shard-0").unlink(), "its part shard-0 cannot be read: No such file or directory"),
        (lambda path: flip(path / "manifest", 37), "its manifest does not match its checksum"),
        (lambda path: (path / "manifest").write_bytes(b""), "its manifest does not match its checksum"),
    ],
)
def test_a_bad_snapshot_falls_back_to_an_older_one(tmp_path, spoil, cause):
    write(tmp_path, 5)
    snapshot(tmp_path / "snapshots", 4)
    newest = snapshot(tmp_path / "snapshots", 8)
    spoil(newest)
    found = plan_recovery(tmp_path, tmp_path / "snapshots")
    assert str(found) == "Recovered from the snapshot at command 4 and 6 commands in the journal after it."
    assert found.repair() == [f"Set the snapshot {newest.name} aside: {cause}."]
    assert not newest.exists()


def test_a_snapshot_that_is_ahead_of_the_journal_is_not_used(tmp_path):
    write(tmp_path, 3)
    ahead = snapshot(tmp_path / "snapshots", 8)
    found = plan_recovery(tmp_path, tmp_path / "snapshots")
    assert (found.snapshot.seq, found.bad_snapshots) == (0, {ahead: "the journal ends before it, at command 6"})


def test_a_newer_snapshot_format_is_refused_and_not_passed_over(tmp_path):
    write(tmp_path, 3)
    manifest = snapshot(tmp_path / "snapshots", 4) / "manifest"
    manifest.write_bytes(manifest.read_bytes().replace(b"snapshot 1", b"snapshot 2"))
    with pytest.raises(CrossbookError, match="has snapshot format version 2; this release reads 1"):
        plan_recovery(tmp_path, tmp_path / "snapshots")
