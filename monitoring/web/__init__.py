"""The files that browsers are given."""
