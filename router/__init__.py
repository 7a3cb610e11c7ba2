"""Outbound routing: its options, risk checks, error account and the mock away markets."""
