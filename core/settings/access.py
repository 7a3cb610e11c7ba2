"""Accounts, and the limits of order-entry connections."""

from .section import Section


class Account(Section, frozen=True, kw_only=True):
    user: str
    password: str


class Gateways(Section, frozen=True, kw_only=True):
    idle_seconds: float = 30
