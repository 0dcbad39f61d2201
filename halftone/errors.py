"""The errors of all three packages. They live here because every package may import this one."""


class LinefixError(Exception):
    """Something the user can mend. The message gives the cause and the remedy."""


class InputError(LinefixError):
    """A document, image or stored file cannot be read."""


class LimitError(InputError):
    """The input passes one of the documented limits."""


class SettingError(LinefixError):
    """An option, a profile key or a combination of them is not valid."""


class OutputError(LinefixError):
    """The result cannot be written."""
