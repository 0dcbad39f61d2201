"""The `linefix-cups` command: a CUPS filter, and a print command for `ippeveprinter`."""

from linefix.cups.command import main

__all__ = ["main"]
