"""The one table of options. It feeds the command line, the library, CUPS and validation."""

from linefix.options.lookup import checked, default_of, options_of
from linefix.options.record import Kind, Option

__all__ = ["Kind", "Option", "checked", "default_of", "options_of"]
