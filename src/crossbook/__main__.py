"""Lets `python -m crossbook` stand for the command."""

from .cli.main import main

main(prog_name="crossbook")
