"""The settings file, a table to a module."""
