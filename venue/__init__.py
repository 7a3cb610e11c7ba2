"""The parts put together: the in-process exchange, scenarios and the live venue."""
