"""Scenario files: reading them, playing them, and telling what happened."""
