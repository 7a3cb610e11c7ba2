"""Crossbook: a simulator of the Nasdaq Market Center."""
