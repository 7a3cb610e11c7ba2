"""Ordering, the journal, snapshots, fan-out and merge."""
