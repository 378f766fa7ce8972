"""`python -m nodoff` is the `nodoff` command."""

from nodoff.cli import program

program()
