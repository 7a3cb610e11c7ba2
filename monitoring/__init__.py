"""Metrics, load generation and the live web view."""
