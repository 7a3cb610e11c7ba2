"""Market data: what the venue publishes, and readers of historical files."""
