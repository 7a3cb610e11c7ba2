"""Links between processes: shared-memory rings and ZeroMQ."""
