"""Text that is safe to show on a terminal."""


def printable(text: str) -> str:
    """Text that may hold names from a document, with nothing in it that a terminal would obey."""
    return "".join(char if char.isprintable() or char == "\n" else repr(char)[1:-1] for char in text)
